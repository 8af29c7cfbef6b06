"""Studies: instances × settings × runs, kept in one SQLite file. See docs/studies.md."""

from bpso.studies._plan import Plan
from bpso.studies._runner import run_study
from bpso.studies._study import Study
from bpso.studies._toml import load_plan

__all__ = ["Plan", "Study", "load_plan", "run_study"]
