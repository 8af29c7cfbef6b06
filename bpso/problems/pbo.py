"""The 25 functions of IOHprofiler's pseudo-Boolean suite (PBO), as the package ioh computes them."""

import math
import re
import threading
from dataclasses import dataclass
from functools import lru_cache
from importlib.util import find_spec
from typing import Any

import numpy as np

from bpso.problems.contract import MAX_ITEMS, Problem
from bpso.support.errors import InputError
from bpso.support.parameters import in_range

_LABS, _TORUS, _TRIANGULAR, _INDEPENDENT_SET, _QUEENS, _TRAP, _NK = 18, 20, 21, 22, 23, 24, 25
_ON_A_SQUARE = _TORUS, _TRIANGULAR, _QUEENS
_QUADRATIC = _LABS, _INDEPENDENT_SET, _NK  # in their time to evaluate or to set up
_FRACTIONAL = _LABS, _TRAP, _NK
_NEEDS_IOH = 'The PBO functions need the package ioh. Install the extra "pbo": pip install "bpso-workbench[pbo]".'


@dataclass(frozen=True)
class Pbo(Problem):
    """Instance 1 of a function, by its number in the suite. Stored results open without ioh."""

    function: int
    items: int
    optimum: float | None = None
    title: str = ""
    kind = "pbo"

    def __post_init__(self) -> None:
        function = in_range("The number of a PBO function", self.function, 1, 25, whole=True)
        # ioh takes the sizes that are refused here, but then ignores bits or states an optimum that is wrong.
        least, most = 16 if function == _QUEENS else 4, 5000 if function in _QUADRATIC else MAX_ITEMS
        items = in_range(f"The number of bits of PBO function {function}", self.items, least, most, whole=True)
        if function in _ON_A_SQUARE and (side := math.isqrt(items)) ** 2 != items:
            raise InputError(f"PBO function {function} needs a square number of bits, such as {side**2}, not {items}.")
        if function == _TRAP and items % 5:
            raise InputError(f"PBO function {function} needs a multiple of 5 bits, not {items}.")
        vars(self).update(function=function, items=items, name=f"pbo-{function}-{items}")

    def scores(self, bits: np.ndarray) -> np.ndarray:
        function = _function(self.function, self.items, threading.get_ident())
        values = np.array(function(bits.astype(np.uint8).tolist()), float)
        return values if self.function in _FRACTIONAL else np.rint(values).astype(np.int64)

    @property
    def size(self) -> str:
        return f"{self.title}, {super().size}" if self.title else super().size

    @property
    def in_ioh(self) -> tuple[str, int, str]:
        return "PBO", self.function, self.title

    def check_runnable(self) -> None:
        _function(self.function, self.items, threading.get_ident())

    def to_dict(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in ("kind", "name", "function", "items", "optimum", "title")}

    @classmethod
    def from_dict(cls, values: dict[str, Any]) -> "Pbo":
        optimum = values.get("optimum")
        if optimum is not None:
            optimum = in_range("optimum", optimum, 0, 2**53, whole=True)
        return cls(values.get("function", 0), values.get("items", 0), optimum, str(values.get("title", "")))

    @classmethod
    def named(cls, name: str) -> "Pbo | None":
        if not (match := re.fullmatch(r"pbo-f?(\d{1,20})-(\d{1,20})", name)):
            return None
        bare = cls(int(match[1]), int(match[2]))
        function = _function(bare.function, bare.items, threading.get_ident())
        optimum = round(function.optimum.y) if math.isfinite(function.optimum.y) else None
        return cls(bare.function, bare.items, optimum, function.meta_data.name)

    @classmethod
    def names(cls) -> list[str]:
        return [f"pbo-{function}-100" for function in range(1, 26)] if find_spec("ioh") else []


@lru_cache(maxsize=32)
def _function(number: int, items: int, thread: int) -> Any:
    """An ioh problem counts its calls and cannot be pickled, so each thread of each process makes its own."""
    try:
        import ioh
    except ImportError:
        raise InputError(_NEEDS_IOH) from None
    return ioh.get_problem(number, 1, items, ioh.ProblemClass.PBO)
