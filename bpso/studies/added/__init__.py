"""Another algorithm's results, added to a study: read from a table, checked against the study, and stored."""

from pathlib import Path

from bpso.studies.added.checking import checked_runs
from bpso.studies.added.reading import read_rows
from bpso.studies.added.records import Answers, Change
from bpso.studies.added.runs import runs_among
from bpso.studies.added.storing import remove_results, store_runs, undo
from bpso.studies.study import Study
from bpso.support.errors import InputError

__all__ = ["Answers", "Change", "add_results", "remove_results", "undo"]


def add_results(store: Path, data: bytes, file_name: str, answers: Answers | None = None) -> Change:
    """All runs or none. What the file leaves open raises a `Question`, which a field of `Answers` settles."""
    study, answers, notes = Study(store), answers or Answers(), list[str]()
    try:
        rows = read_rows(data, answers.decimal, notes)
        minimised = {name.casefold() for name, known in study.references().items() if known.minimise}
        runs = checked_runs(runs_among(rows, answers.rows, notes, minimised), study, answers, notes)
    except InputError as error:
        error.args = (f"{file_name}: {error}",)
        raise
    return store_runs(store, runs, file_name, answers.existing, notes)
