"""What searches: the contract, binary PSO and its rivals."""

from bpso.algorithms.contract import ALGORITHMS, Algorithm, Search
from bpso.algorithms.genetic import Genetic
from bpso.algorithms.one_plus_one import OnePlusOne
from bpso.algorithms.random_search import RandomSearch
from bpso.algorithms.sticky import Sticky
from bpso.algorithms.swarm.numpy_form import Bpso
from bpso.algorithms.time_varying import TimeVarying
from bpso.algorithms.umda import Umda

# A class listed here appears in the dashboard, the command line, plans and the tests.
ALGORITHMS.update({kind.name: kind for kind in (Bpso, Sticky, TimeVarying, Genetic, OnePlusOne, Umda, RandomSearch)})

__all__ = ["ALGORITHMS", "Algorithm", "Search"]
