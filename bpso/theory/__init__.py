"""One bit whose personal and global bests are frozen: why a low inertia weight explores. See docs/theory.md."""

from bpso.theory.bit import FrozenBit
from bpso.theory.chain import Distribution, evolve, long_run
from bpso.theory.swarm import miss_rates, predicted_diversity

__all__ = ["Distribution", "FrozenBit", "evolve", "long_run", "miss_rates", "predicted_diversity"]
