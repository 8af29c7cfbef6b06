"""What one visitor may use. docs/hosting.md states the figures."""

import math
import os
from dataclasses import dataclass

from bpso.support.places import shipped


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


_SHARED = Limits(
    race_seconds=120,
    study_seconds=900,
    memory=300e6,
    study_runs=50_000,
    stored_bytes=300e6,
    weights=2_000_000,
    upload_megabytes=20,
    proof_seconds=10,
    keep_results=60,
    keep_instances=3600,
    race_bytes=100e6,
    turn_seconds=1,
)
_COMMUNITY_CLOUD = "/mount/src"  # where Streamlit's host checks an app out; anyone may visit it there
GRACE_SECONDS = 20  # a reload or a short loss of the network is over by then


def is_shared() -> bool:
    default = "1" if shipped().is_relative_to(_COMMUNITY_CLOUD) else ""
    return os.environ.get("BPSO_SHARED", default).strip().lower() not in ("", "0", "false", "no", "off")


def limits() -> Limits:
    return _SHARED if is_shared() else Limits()
