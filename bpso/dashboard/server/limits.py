"""What one visitor may use. docs/hosting.md states the figures."""

import math
import os
from dataclasses import dataclass

from bpso.support.errors import InputError
from bpso.support.places import shipped
from bpso.support.text import shown_duration


@dataclass(frozen=True)
class Limits:
    race_seconds: float = math.inf  # of one core
    study_seconds: float = math.inf
    memory: float = math.inf  # bytes per job
    study_runs: float = math.inf
    stored_bytes: float = math.inf
    weights: float = 50_000_000  # in a visitor's own instances
    upload_megabytes: int = 300
    proof_seconds: float = 30
    keep_results: float = 86_400  # in memory, in seconds after the last tab closes
    keep_instances: float = 86_400
    race_bytes: float = math.inf  # of the kept races
    turn_seconds: float = math.inf  # of one iteration of one run


_SHARED = Limits(120, 900, 300e6, 50_000, 300e6, 2_000_000, 20, 10, 60, 3600, 100e6, 1)
_COMMUNITY_CLOUD = "/mount/src"  # where Streamlit's host checks an app out; anyone may visit it there
GRACE_SECONDS = 20  # a reload or a short loss of the network is over by then


def is_shared() -> bool:
    default = "1" if shipped().is_relative_to(_COMMUNITY_CLOUD) else ""
    return os.environ.get("BPSO_SHARED", default).strip().lower() not in ("", "0", "false", "no", "off")


def limits() -> Limits:
    return _SHARED if is_shared() else Limits()


def check_budget(core_seconds: float, allowed: float, memory: float) -> None:
    if core_seconds > allowed:
        raise InputError(
            f"This needs about {shown_duration(core_seconds)} of one core, and this shared server allows "
            f"{shown_duration(allowed)}. Lower the runs or the iterations, or choose the compiled engine."
        )
    if memory > limits().memory:
        raise InputError(
            f"This needs about {memory / 1e6:,.0f} MB, and this shared server allows {limits().memory / 1e6:.0f} MB. "
            "Lower the runs, the particles or the iterations."
        )
