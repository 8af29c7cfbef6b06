"""What searches: the contract, binary PSO and its rivals."""

from bpso.algorithms.contract import Algorithm, Search
from bpso.algorithms.registry import ALGORITHMS

__all__ = ["ALGORITHMS", "Algorithm", "Search"]
