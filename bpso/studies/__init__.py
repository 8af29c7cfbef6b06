"""Studies: instances × settings × runs, kept in one SQLite file. See docs/studies.md."""

from bpso.studies.plan import Plan
from bpso.studies.plan_files import load_plan
from bpso.studies.runner import run_study
from bpso.studies.study import Study
from bpso.studies.tuning import Tuning, tune

__all__ = ["Plan", "Study", "Tuning", "load_plan", "run_study", "tune"]
