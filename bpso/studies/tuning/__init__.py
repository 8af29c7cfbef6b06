"""The tuner: search on some instances, rerun the finalists, and judge the winner on others. See docs/tuning.md."""

from bpso.studies.tuning.plan import TuningPlan
from bpso.studies.tuning.result import Trial, Tuning
from bpso.studies.tuning.tuner import Tuner, TuningProgress, tune

__all__ = ["Trial", "Tuner", "Tuning", "TuningPlan", "TuningProgress", "tune"]
