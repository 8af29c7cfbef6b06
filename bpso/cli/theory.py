"""bpso theory"""

from typing import Annotated

import typer

from bpso.cli import shared
from bpso.theory import FrozenBit, long_run


def theory(
    w: Annotated[float, typer.Option(help="The inertia weight, from 0 to 1.")],
    p: Annotated[int, typer.Option(help="The personal best's bit.")] = 1,
    g: Annotated[int, typer.Option(help="The global best's bit.")] = 1,
    c1: float = 2.0,
    c2: float = 2.0,
    v_max: Annotated[float | None, typer.Option(help="The velocity limit. Default: none.")] = None,
    json: shared.Json = False,
) -> None:
    """One bit with frozen bests, in the long run."""
    bit = FrozenBit(w, p, g, c1=c1, c2=c2, v_max=v_max)
    state = long_run(bit)
    found = {
        "v_star": bit.v_star(),
        "mean_velocity": float(state.mean_velocity) if state else None,
        "miss_rate": float(state.miss_rate) if state else None,
    }
    if state is None:
        shared.warn(f"There is no long-run state: v grows without bound, and the bit tends to {int(bit.pull_up > 0)}.")
    if json:
        shared.print_json(found)
        return
    for label, value in zip(
        ("Zero of the drift v*", "Mean velocity", "Miss rate (x ≠ p)"), found.values(), strict=True
    ):
        print(f"{label:<21} {'none' if value is None else format(round(value, 9) + 0.0, '.4f')}")
