"""How far apart some selections are."""

import numpy as np


def diversity(x: np.ndarray) -> np.ndarray:
    """The mean Hamming distance over all pairs of rows: 2·Σ_d k_d(N − k_d) / (N(N − 1)), with k_d ones in bit d."""
    rows = x.shape[-2]
    ones = (np.ones(rows, np.float32) @ x.astype(np.float32)).astype(float)
    return 2 * (ones * (rows - ones)).sum(axis=-1) / max(rows * (rows - 1), 1)
