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


def draw(generators: Sequence[np.random.Generator], shape: tuple[int, ...]) -> np.ndarray:
    """Fresh r1, r2 and r3 for every bit of every particle, cut from one 64-bit draw: 16, 16 and 24 bits."""
    bits = shape[1] * shape[2]
    out = np.empty((3, len(generators), bits), np.float32)
    for run, generator in enumerate(generators):
        raw = generator.bit_generator.random_raw(bits).view(np.uint32)
        out[:2, run] = raw[:bits].view(np.uint16).reshape(2, bits)
        out[2, run] = np.right_shift(raw[bits:], 8, out=raw[bits:]).view(np.int32)
    out[:2] *= 2**-16
    out[2] *= 2**-24
    return out.reshape(3, *shape)
