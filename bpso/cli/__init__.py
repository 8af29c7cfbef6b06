"""The command line. See docs/command-line.md."""

import os
import sys
from typing import Annotated

import typer

from bpso.cli import dashboard, instances, solve, study, theory
from bpso.support.errors import BpsoError, InputError
from bpso.support.version import __version__

_app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
_app.command()(dashboard.dashboard)
_app.command()(solve.solve)
_app.add_typer(instances.app, name="instances", help="List, fetch, import, generate and show instances.")
_app.add_typer(study.app, name="study", help="Run instances × settings × runs, and report on them.")
_app.command()(study.reproduce)
_app.command()(theory.theory)


@_app.callback(invoke_without_command=True)
def _top(version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False) -> None:
    """A workbench for binary particle swarm optimisation."""
    if version:
        print(__version__)
        raise typer.Exit


def main() -> None:
    """Exit status: 0 done, 2 bad input, 1 any other failure, 130 interrupted."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8", errors="replace")  # a Windows pipe would otherwise fail at Δ
    try:
        _app(prog_name="bpso")
    except Exception as error:
        if os.environ.get("BPSO_DEBUG"):
            raise
        expected = isinstance(error, BpsoError | OSError)
        message = str(error) if expected else f"{type(error).__name__}: {error}. Set BPSO_DEBUG=1 to see where."
        print(f"Error: {message}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
