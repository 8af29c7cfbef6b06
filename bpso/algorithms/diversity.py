"""How far apart some selections are."""

import numpy as np


def diversity(x: np.ndarray) -> np.ndarray:
    """The mean Hamming distance over all pairs of rows: 2·Σ_d k_d(N − k_d) / (N(N − 1)), with k_d ones in bit d."""
    rows = x.shape[-2]
    counter = np.uint8 if rows < 256 else np.uint32  # the narrower, the faster
    ones = np.einsum("...nd->...d", x.view(np.uint8), dtype=counter).astype(float)
    return np.vecdot(ones, rows - ones) / max(rows * (rows - 1) / 2, 1)
