"""Runs HiGHS in a process of its own, where it can be ended and where its printing does no harm.

Run as a script: it reads arrays from the .npz file that it is given, and writes its answer beside it.
"""

import json
import os
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

import numpy as np


def _end_with_parent(question: Path) -> None:
    """The parent holds our standard input open for as long as it lives. HiGHS lets this thread run."""
    os.read(sys.stdin.fileno(), 1)
    with suppress(OSError):
        question.unlink()
        question.parent.rmdir()
    os._exit(1)


def _solve(question: Path) -> None:
    from scipy.optimize import Bounds, LinearConstraint, milp

    with np.load(question, allow_pickle=False) as file:
        data = dict(file)
    # Only now: on Windows, a library cannot load while a thread waits for standard input.
    threading.Thread(target=_end_with_parent, args=(question,), daemon=True).start()
    began = time.perf_counter()
    answer = milp(
        -data["profits"],
        constraints=LinearConstraint(data["weights"], ub=data["capacities"]),
        integrality=1,
        bounds=Bounds(0, 1),
        # Presolve takes quadratic time on long dense rows, and does not look at the clock.
        options={"mip_rel_gap": 0, "time_limit": float(data["seconds"]), "presolve": len(data["profits"]) <= 2000},
    )
    bound = answer.get("mip_dual_bound")
    found = {
        "selection": None if answer.x is None else np.rint(answer.x).astype(int).tolist(),
        "bound": -bound if bound is not None and np.isfinite(bound) else None,
        "seconds": time.perf_counter() - began,
    }
    question.with_suffix(".json").write_text(json.dumps(found))


if __name__ == "__main__":
    _solve(Path(sys.argv[1]))
