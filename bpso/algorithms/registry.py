"""Every algorithm by name."""

from bpso.algorithms.contract import Algorithm
from bpso.algorithms.random_search import RandomSearch
from bpso.algorithms.swarm.numpy_form import Bpso

# A class listed here appears in the dashboard, the command line, plans and the tests.
ALGORITHMS: dict[str, type[Algorithm]] = {kind.name: kind for kind in (Bpso, RandomSearch)}
