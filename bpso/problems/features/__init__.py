"""Choosing the columns of a table. Only problem.py may be imported without scikit-learn and pandas."""

from importlib.util import find_spec

from bpso.support.errors import BpsoError


class MissingExtra(BpsoError, ImportError):
    """scikit-learn is not installed."""


def is_installed() -> bool:
    return find_spec("sklearn") is not None


def require_extra() -> None:
    if not is_installed():
        raise MissingExtra('Feature selection needs the extra "select": pip install "bpso-workbench[select]".')
