"""The w of each bit over time, in the first run of a swarm whose bits have their own."""

from dataclasses import dataclass, replace

import numpy as np

from bpso.problems.contract import Problem

_MOST_BITS = 250  # about as many as a chart has rows of pixels


@dataclass(frozen=True, eq=False)
class BitWeights:
    places: np.ndarray  # of the bits that are kept, in the problem's own order of bits, from 0
    bits: np.ndarray  # the bits at those places
    iterations: np.ndarray
    w: np.ndarray  # iteration × kept bit; the mean over particles, where these differ

    @classmethod
    def empty(cls, problem: Problem) -> "BitWeights":
        places = np.linspace(0, problem.items - 1, min(problem.items, _MOST_BITS)).round().astype(int)
        order = problem.bit_order()
        bits = places if order is None else np.asarray(order)[places]
        return cls(places, bits, np.empty(0, int), np.empty((0, len(bits)), np.float32))

    def after(self, iteration: int, w: np.ndarray) -> "BitWeights":
        """With one more moment. `w` holds every bit."""
        rows = np.vstack([self.w, w[self.bits].astype(np.float32)])
        return replace(self, iterations=np.append(self.iterations, iteration), w=rows)

    def until(self, iteration: int) -> "BitWeights":
        kept = self.iterations <= iteration
        return replace(self, iterations=self.iterations[kept], w=self.w[kept])

    def fits(self, problem: Problem) -> bool:
        """Whether arrays from a file make sense."""
        return (
            all(one.dtype.kind == "i" and one.ndim == 1 for one in (self.places, self.bits, self.iterations))
            and all(0 <= one.min() <= one.max() < problem.items for one in (self.places, self.bits))
            and self.w.dtype.kind == "f"
            and self.w.shape == (len(self.iterations), len(self.bits)) == (len(self.iterations), len(self.places))
        )
