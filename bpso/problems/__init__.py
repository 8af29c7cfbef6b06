"""What is searched: the contract, and every kind of problem by name."""

from bpso.problems.contract import Listing, Problem, Words
from bpso.problems.max_cut.graph import MaxCut, generate_graph
from bpso.problems.picture import Picture
from bpso.problems.registry import PROBLEMS

__all__ = ["PROBLEMS", "Listing", "MaxCut", "Picture", "Problem", "Words", "generate_graph"]
