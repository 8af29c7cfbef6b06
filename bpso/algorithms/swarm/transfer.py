"""From a velocity to a chance (Mirjalili and Lewis, 2013). An S shape sets the bit; a V shape flips it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bpso.theory.bit import sigmoid


@dataclass(frozen=True)
class Transfer:
    formula: str
    chance: Callable[[np.ndarray], np.ndarray]
    slope: float | None = None  # the a of an S shape

    @property
    def flips(self) -> bool:
        return self.slope is None


def _erf_shape(v: np.ndarray) -> np.ndarray:
    from scipy.special import erf

    return np.abs(erf(np.pi**0.5 / 2 * v))


TRANSFERS = {
    "s1": Transfer("1/(1 + e^(−2v))", lambda v: sigmoid(2 * v), 2),
    "s2": Transfer("1/(1 + e^(−v))", sigmoid, 1),
    "s3": Transfer("1/(1 + e^(−v/2))", lambda v: sigmoid(v / 2), 1 / 2),
    "s4": Transfer("1/(1 + e^(−v/3))", lambda v: sigmoid(v / 3), 1 / 3),
    "v1": Transfer("|erf(√π·v/2)|", _erf_shape),
    "v2": Transfer("|tanh v|", lambda v: np.abs(np.tanh(v))),
    "v3": Transfer("|v|/√(1 + v²)", lambda v: np.abs(v) / np.sqrt(1 + v * v)),
    "v4": Transfer("|(2/π)·atan(π·v/2)|", lambda v: np.abs(2 / np.pi * np.arctan(np.pi / 2 * v))),
}
