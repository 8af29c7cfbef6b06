"""What each column of a table is good for."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from bpso.problems.features.models import MOST_CATEGORIES
from bpso.support.errors import InputError, unknown_name
from bpso.support.text import counted, some

MOST_CLASSES = 100
_MOST_NUMBERED_CLASSES = 10
_ID_NAME = re.compile(r"(?i:(^|[\W_])(id|uuid|key)$|^id[\W_]|^(index|row|no|nr|#)\.?$|^unnamed)|[a-z]I[dD]$")


def plain_frame(frame: Any) -> pd.DataFrame:
    """Names as texts, and each column as floats or as texts, with NaN for what is missing."""
    frame = pd.DataFrame(frame).reset_index(drop=True).rename(columns=str)
    if frame.columns.has_duplicates:
        raise InputError(f"Two columns are called {frame.columns[frame.columns.duplicated()][0]}. Rename one.")
    return pd.DataFrame({name: _plain(column.infer_objects()) for name, column in frame.items()})


def _plain(column: pd.Series) -> pd.Series:
    is_numeric = pd.api.types.is_numeric_dtype(column)
    return column.astype(float).replace([np.inf, -np.inf], np.nan) if is_numeric else as_categories(column)


def as_categories(column: pd.Series) -> pd.Series:
    texts = column.astype(object).map(lambda v: f"{v:.15g}" if isinstance(v, float) else str(v), na_action="ignore")
    return texts.astype(object).where(column.notna(), np.nan)


def column_named(name: object, names: Iterable[str]) -> str:
    """In any letter case, where that leaves no doubt."""
    names, wanted = list(names), " ".join(str(name).split())
    alike = [one for one in names if one == name] or [one for one in names if one.casefold() == wanted.casefold()]
    if len(alike) != 1:
        hint = " If the first row is data, say --no-header." if wanted.isdecimal() and "1" not in names else ""
        hint += " If the first row is a header, say --header." if not wanted.isdecimal() and "1" in names else ""
        raise unknown_name("column", name, names, f"The columns are {some(names, 12)}.{hint}")
    return alike[0]


def useless_columns(frame: pd.DataFrame) -> dict[str, str]:
    """Those to leave out unless the user says otherwise, each with the reason."""
    return {str(name): reason for name, column in frame.items() if (reason := _why_useless(str(name), column))}


def _why_useless(name: str, column: pd.Series) -> str:
    values, distinct = column.dropna(), column.nunique()
    if distinct < 2 and (column.dtype == float or not distinct or len(values) == len(column)):
        return "the same in every row" if distinct else "empty"
    if column.dtype != float:
        is_unique = distinct > len(values) / 2 and distinct > min(MOST_CATEGORIES, 0.9 * len(column))
        return "an id, a date or free text" if is_unique else ""
    if (values % 1).any() or distinct < len(column) / 2:
        return ""
    gaps = np.diff(np.unique(values))
    counts_rows = distinct == len(column) and ((gaps == 1).all() or values.is_monotonic_increasing)
    # Serial numbers are large, and crowd together far more than measurements of that size do.
    is_serial = distinct > 0.9 * len(column) and 0 < distinct * np.median(gaps) < 0.05 * values.median()
    return "an id" if counts_rows or is_serial or _ID_NAME.search(name) else ""


def usual_task(target: pd.Series) -> str:
    is_measure = target.dtype == float and (target.nunique() > _MOST_NUMBERED_CLASSES or (target.dropna() % 1).any())
    return "regression" if is_measure and target.nunique() > 2 else "classification"


def check_target(target: pd.Series, classifies: bool, folds: int) -> None:
    name, counts = f"The target {target.name}", target.value_counts()
    if len(counts) < 2:
        raise InputError(f"{name} is the same in every row, so there is nothing to predict.")
    if not classifies and target.dtype != float:
        raise InputError(f"{name} holds text, such as {counts.index[0][:40]!r}, so it cannot be used for regression.")
    if classifies and (len(counts) > MOST_CLASSES or counts.max() < 2 * folds):
        raise InputError(
            f"{name} has {len(counts):,} classes, and the largest has {counted(int(counts.max()), 'row')}. "
            f"There may be up to {MOST_CLASSES}, and one needs {2 * folds} rows. Is it the right column?"
        )


def class_notes(target: pd.Series, folds: int, scoring: str) -> list[str]:
    counts, notes = as_categories(target).value_counts(), []
    if len(rare := counts[counts <= folds + 1]):
        listed = some(f"{label} ({counted(count, 'row')})" for label, count in rare.items())
        notes.append(f"Too rare to be in every fold, so the scores say little about them: the classes {listed}.")
    if scoring == "accuracy" and (share := counts.max() / counts.sum()) >= 0.8:
        notes.append(f"One class has {share:.0%} of the rows, so balanced accuracy would tell more than accuracy.")
    if len(twins := counts.index[counts.index.str.casefold().duplicated(keep=False)]):
        notes.append(f"These classes differ only in letter case, and count as different: {some(twins)}.")
    return notes


def leak_notes(x: pd.DataFrame, target: pd.Series) -> list[str]:
    """What would make even the held-back score too good."""
    notes, classes, repeats_values = [], pd.factorize(target)[0], target.nunique() <= len(target) / 2
    alike = [str(name) for name, column in x.items() if np.array_equal(pd.factorize(column)[0], classes)]
    if copies := [name for name in alike if repeats_values or x[name].equals(target)]:
        notes.append(f"The target can be read off {some(copies)}. Leave that out, unless it is known in advance.")
    can_be_chance = np.log(x.nunique().clip(1)).sum() < 2 * np.log(len(x))
    if not can_be_chance and (repeats := int(x.duplicated().sum())) > len(x) / 20:
        notes.append(f"{repeats:,} rows repeat another row. If they are copies, every score here is too good.")
    return notes
