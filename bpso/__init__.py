"""Binary particle swarm optimisation with a choice of inertia weight schedules. See docs/python.md."""

from bpso import figures, schedules, theory
from bpso._errors import BpsoError, InputError
from bpso._knapsack import Instance
from bpso._library.baselines import greedy, random_search
from bpso._library.generator import generate_instance
from bpso._library.loading import load_instance, save_instance
from bpso._library.proof import Proof, prove_optimum
from bpso._objective import Objective
from bpso._results import Result, Run
from bpso._setting import Setting
from bpso._solver import Solver, solve
from bpso._version import __version__
from bpso.schedules import Con, Down, Points, Scaled, Up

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
