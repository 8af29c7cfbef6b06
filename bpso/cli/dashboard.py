"""bpso dashboard"""

import os
import socket
import sys
from typing import Annotated

import typer

from bpso.support.errors import InputError
from bpso.support.places import shipped


def dashboard(
    port: Annotated[int | None, typer.Option(min=1, max=65535, help="Default: 8501, or the next free one.")] = None,
    address: Annotated[str | None, typer.Option(help="The address to listen on. Default: localhost only.")] = None,
    shared: Annotated[
        bool,
        typer.Option(
            "--shared", envvar="BPSO_SHARED", help="For a class: keep visitors apart, and give each job a budget."
        ),
    ] = False,
    browser: Annotated[bool, typer.Option(help="Open a browser, where there is a screen.")] = True,
) -> None:
    """Start the dashboard."""
    from streamlit.web import cli

    if port:
        _check_free(address or "localhost", port)
    if shared:
        os.environ["BPSO_SHARED"] = "1"
    options = {"port": port, "address": address, "headless": "true" if shared or not browser else None}
    flags = [f"--server.{name}={value}" for name, value in options.items() if value]
    sys.argv = ["streamlit", "run", str(shipped() / "app.py"), *flags]
    cli.main()


def _check_free(address: str, port: int) -> None:
    try:
        socket.create_server((address, port), family=socket.AF_INET6 if ":" in address else socket.AF_INET).close()
    except OSError as error:
        raise InputError(
            f"Cannot listen on {address}, port {port}: {error.strerror}. Choose another with --port."
        ) from None
