"""The swarm's random numbers. Released seeds depend on exactly these draws."""

from collections.abc import Sequence

import numpy as np


def scatter(
    generators: Sequence[np.random.Generator], particles: int, items: int, v_max: float
) -> tuple[np.ndarray, np.ndarray]:
    """x and v at the start: each bit 0 or 1 with equal chance, each velocity uniform within the limit."""
    x, v = (np.empty((len(generators), particles, items), kind) for kind in (np.int8, np.float32))
    for run, generator in enumerate(generators):
        x[run] = generator.random((particles, items), np.float32) < 0.5
        v[run] = (2 * generator.random((particles, items), np.float32) - 1) * v_max
    return x, v


def draw(generators: Sequence[np.random.Generator], shape: tuple[int, ...]) -> tuple[np.ndarray, ...]:
    """Fresh r1, r2 and r3 for every bit of every particle, cut from one 64-bit draw: 16, 16 and 24 bits."""
    runs, bits = len(generators), shape[1] * shape[2]
    each = [generator.bit_generator.random_raw(bits) for generator in generators]
    halves = (each[0] if runs == 1 else np.concatenate(each)).view(np.uint32).reshape(runs, 2, bits)
    pulls = halves[:, 0].view(np.uint16).reshape(runs, 2, *shape[1:]).swapaxes(0, 1).astype(np.float32, order="C")
    tosses = (halves[:, 1] >> 8).view(np.int32).reshape(shape).astype(np.float32)
    pulls *= 2**-16
    tosses *= 2**-24
    return pulls[0], pulls[1], tosses
