"""Binary particle swarm optimisation with a choice of inertia weight schedules. See docs/python.md."""

from bpso import schedules, theory
from bpso._library.generator import generate_instance
from bpso._library.loading import load_instance, save_instance
from bpso._library.proof import Proof, prove_optimum
from bpso._version import __version__
from bpso.errors import BpsoError, InputError
from bpso.knapsack import Instance
from bpso.objective import Objective
from bpso.results import Result, Run
from bpso.schedules import Con, Down, Points, Scaled, Up
from bpso.setting import Setting
from bpso.solver import Solver, solve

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
    "generate_instance",
    "load_instance",
    "prove_optimum",
    "save_instance",
    "schedules",
    "solve",
    "theory",
]
