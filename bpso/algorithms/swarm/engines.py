"""The two engines, behind one contract."""

import importlib.util

from bpso.algorithms.swarm.state import Swarms
from bpso.problems.objective import Objective, Problem
from bpso.support.errors import InputError
from bpso.support.parameters import checked


def compiled_is_installed() -> bool:
    return importlib.util.find_spec("numba") is not None


def engine_name(engine: str, problem: Problem | None = None) -> str:
    """The engine that will run: never "auto"."""
    engine = checked("engine", engine)
    if isinstance(problem, Objective):
        if engine == "compiled":
            raise InputError("An Objective runs on the numpy engine only. Use engine='numpy' or 'auto'.")
        return "numpy"
    if engine == "compiled" and not compiled_is_installed():
        raise InputError("The compiled engine needs numba. Install the extra 'fast', or use the engine numpy.")
    return engine if engine != "auto" else "compiled" if compiled_is_installed() else "numpy"


def engine_class(name: str) -> type[Swarms]:
    if name == "numpy":
        from bpso.algorithms.swarm.numpy_form import NumpySwarms

        return NumpySwarms
    try:
        from bpso.algorithms.swarm.compiled_form import CompiledSwarms
    except ImportError as error:
        raise InputError(f"numba is installed but does not load ({error}). Use the engine numpy.") from None
    return CompiledSwarms
