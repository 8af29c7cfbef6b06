"""Strict JSON, and the version of a stored format."""

import json
import re
from typing import Any

import numpy as np

from bpso.support.errors import InputError
from bpso.support.reading.limits import MAX_NESTING, check_values


def parse_json(text: str) -> Any:
    """Strict about what JSON leaves open: nesting, and a key given twice."""
    check_values(text.count(",") + text.count("["))
    brackets = re.sub(r'"(?:[^"\\]++|\\.)*+"?|[^\[\]{}"]+', "", text)
    opens = np.isin(np.frombuffer(brackets.encode(), np.uint8), (ord("["), ord("{")))
    if np.cumsum(opens.astype(np.int8) * 2 - 1, dtype=np.int32).max(initial=0) > MAX_NESTING:
        raise InputError(f"The JSON is nested more deeply than the limit of {MAX_NESTING} levels.")
    try:
        return json.loads(text, object_pairs_hook=without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(f"Line {error.lineno}, column {error.colno}: this is not valid JSON ({error.msg}).") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("A number in the JSON has too many digits.") from None


def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise InputError(f"The key {key!r} is given twice.")
        found[key] = value
    return found


def check_version(version: Any, newest: int, what: str) -> None:
    if type(version) not in (int, float) or version % 1 or version < 1:
        raise InputError(f"format_version is {repr(version)[:40]}, but must be a whole number such as {newest}.")
    if version > newest:
        raise InputError(
            f"This {what} has format version {version}, which is newer than this release reads (up to {newest}). "
            "Upgrade the workbench to open it."
        )
