"""Binary particle swarm optimisation with a choice of inertia weight schedules. See docs/python.md."""

from bpso import figures, schedules, theory
from bpso.algorithms.baseline import random_search
from bpso.algorithms.setting import Setting
from bpso.problems.knapsack.baselines import greedy
from bpso.problems.knapsack.generator import generate_instance
from bpso.problems.knapsack.instance import Instance
from bpso.problems.knapsack.loading import load_instance, save_instance
from bpso.problems.knapsack.proof import Proof, prove_optimum
from bpso.problems.objective import Objective
from bpso.schedules import Con, Down, Points, Scaled, Up
from bpso.solving.results import Result, Run
from bpso.solving.solver import Solver, solve
from bpso.support.errors import BpsoError, InputError
from bpso.support.version import __version__

__all__ = [
    "BpsoError",
    "Con",
    "Down",
    "InputError",
    "Instance",
    "Objective",
    "Points",
    "Proof",
    "Result",
    "Run",
    "Scaled",
    "Setting",
    "Solver",
    "Up",
    "__version__",
    "figures",
    "generate_instance",
    "greedy",
    "load_instance",
    "prove_optimum",
    "random_search",
    "save_instance",
    "schedules",
    "solve",
    "theory",
]
