"""The exceptions that a user is meant to read."""

import difflib
from collections.abc import Iterable


class BpsoError(Exception):
    """Something could not be done. The message says why, and what to do about it."""


class InputError(BpsoError, ValueError):
    """A value, a name or a file is not acceptable."""


def unknown_name(kind: str, name: object, known: Iterable[str], advice: str = "") -> InputError:
    """The error for a name that is not among `known`, with the nearest ones."""
    names = list(known)
    message = f"Unknown {kind} {str(name)[:80]!r}."
    if near := difflib.get_close_matches(str(name)[:80].lower(), names, n=3):
        message += f" Did you mean {' or '.join(near)}?"
    return InputError(f"{message} {advice or 'Allowed: ' + ', '.join(names) + '.'}")
