"""bpso solve"""

import inspect
from typing import Annotated, Any

import typer

from bpso.algorithms.baseline import RANDOM_SEARCH, random_search
from bpso.algorithms.setting import SCHEDULE_KEYS, SETTING_KEYS, Setting, schedule_class, schedule_keys
from bpso.cli import shared
from bpso.problems.gap import gap_percent
from bpso.problems.knapsack.baselines import baseline_levels
from bpso.problems.knapsack.instance import Instance
from bpso.problems.knapsack.loading import pick, read_source
from bpso.problems.knapsack.proof import prove_optimum, reference_of
from bpso.problems.reference import Reference
from bpso.reports.race_report import described
from bpso.schedules import SCHEDULES
from bpso.solving.results import Result
from bpso.solving.solver import Solver
from bpso.support.parameters import PARAMETERS, Choice, checked
from bpso.support.text import counted, shown_number

_MOST_ITEMS = 60


def solve(
    instance: shared.Source,
    schedule: Annotated[str | None, typer.Option(help=f"{', '.join(SCHEDULES)}. Default: up; con with --w.")] = None,
    runs: Annotated[int, typer.Option(help=PARAMETERS["runs"].help)] = 1,
    seed: Annotated[int | None, typer.Option(help="Default: a fresh one, which is reported.")] = None,
    engine: shared.Engine = "auto",
    workers: shared.Workers = None,
    json: shared.Json = False,
    trace: Annotated[
        bool, typer.Option("--trace", help="Add the best, diversity and w per iteration to the JSON.")
    ] = False,
    prove: Annotated[bool, typer.Option("--prove", help="Prove the optimum with HiGHS, for Δ%.")] = False,
    baselines: Annotated[bool, typer.Option("--baselines", help="Also run greedy, random search and HiGHS.")] = False,
    time_limit: Annotated[float, typer.Option(help="Seconds for HiGHS.")] = 30,
    problem: shared.Problem = None,
    format: shared.Format = None,
    decimal: shared.Decimal = None,
    capacity: shared.Capacity = None,
    ignore_column: shared.IgnoreColumn = None,
    **parameters: Any,
) -> None:
    """Solve one instance with one setting."""
    setting = _setting(schedule, {key: value for key, value in parameters.items() if value is not None})
    reading = read_source(instance, shared.answers(format, decimal, capacity, ignore_column))
    chosen = pick(reading.instances, problem)
    shared.warn(*reading.notes[:10])
    options: dict[str, Any] = {"runs": runs, "seed": seed, "engine": engine, "workers": workers}
    for key in ("runs", "engine"):
        checked(key, options[key])  # before a proof is waited for
    proof = prove_optimum(chosen, time_limit) if prove or baselines else None
    known = reference_of(chosen, proof) if proof else Reference(chosen.optimum, chosen.optimum is not None)
    if proof:
        chosen = chosen.replace(optimum=known.value if known.is_optimum else None)
    result = _run(chosen, setting, options)
    others = {}
    if baselines:
        blind = _run(chosen, random_search(result.setting), options).summary()
        others = baseline_levels(chosen, proof) | {f"{RANDOM_SEARCH}, mean of the feasible runs": blind["mean_profit"]}
    known = known.after(result.summary()["best_profit"]) if proof else known
    shared.warn(*result.warnings, known.caveat())
    if json:
        found = (
            {"proof": {key: getattr(proof, key) for key in ("profit", "upper_bound", "proven", "seconds")}}
            if proof
            else {}
        )
        shared.print_json(result.to_dict(trace) | found | ({"baselines": others} if others else {}))
    else:
        _print_summary(chosen, result, known, others)


def _setting(schedule: str | None, given: dict[str, Any]) -> Setting:
    kind = schedule_class(schedule or ("con" if "w" in given else "points" if "points" in given else "up"))
    for key in [key for key in given if key in SCHEDULE_KEYS and key not in schedule_keys(kind)]:
        if key in PARAMETERS:
            checked(key, given[key])
        shared.warn(f"--{key.replace('_', '-')} {given.pop(key)} has no effect on the schedule {kind.name}.")
    return Setting.from_dict(given | {"schedule": kind.name})


def _run(instance: Instance, setting: Setting, options: dict[str, Any]) -> Result:
    with shared.progress_bar("Solving") as update:
        solver = Solver(instance, setting, **options)
        while not solver.done:
            solver.step()
            update(solver.iteration / solver.setting.shape[1])
    return solver.result()


def _print_summary(instance: Instance, result: Result, known: Reference, others: dict[str, Any]) -> None:
    found, best = result.summary(), result.best_run
    size = f"{counted(instance.items, 'item')}, {counted(instance.constraints, 'constraint')}"
    lines = {
        "Instance": f"{instance.name}: {size}, optimum {shown_number(instance.optimum)}",
        "Setting": described(result.setting),
        "Runs": (
            f"{len(result.runs)} from seed {result.runs[0].seed}, on the {result.engine} engine, "
            f"in {result.seconds:.2f} s"
        ),
        "Best profit": f"{shown_number(best.profit)} (seed {best.seed})"
        if best
        else "none: no run found a feasible selection",
    }
    if found["std_profit"] is not None:
        lines["Mean profit"] = f"{found['mean_profit']:,.2f}, standard deviation {found['std_profit']:,.2f}"
    if found["mean_gap_percent"] is not None:
        lines["Mean Δ%"] = f"{found['mean_gap_percent']:.3f}, with the optimum in {found['success_rate']:.0%} of runs"
    elif known.value is not None and not known.is_optimum:
        gaps = [gap_percent(run.profit, known.value) or 0 for run in result.runs]
        lines["Mean Δ%"] = f"{sum(gaps) / len(gaps):.3f} to the best known value"
    elif instance.optimum is None:
        lines["Mean Δ%"] = "unknown without an optimum; --prove finds it"
    if found["infeasible_runs"]:
        lines["Infeasible"] = counted(found["infeasible_runs"], "run")
    if best and best.selection is not None:
        names = [instance.item_names[k] if instance.item_names else str(k + 1) for k in best.selection.nonzero()[0]]
        more = f" and {len(names) - _MOST_ITEMS:,} more (see --json)" if len(names) > _MOST_ITEMS else ""
        lines["Best items"] = (", ".join(names[:_MOST_ITEMS]) or "none") + more
    for label, text in lines.items():
        print(f"{label:<12} {text}")
    for label, profit in others.items():
        print(f"{'Baseline':<12} {label}: {'none feasible' if profit is None else shown_number(profit)}")


def _option(key: str) -> inspect.Parameter:
    parameter = PARAMETERS.get(key)
    if parameter is None:
        kind, text = str, "Your own schedule, as pairs of progress and w: 0:0.4,0.9:1."
    elif isinstance(parameter, Choice):
        kind, text = str, f"{', '.join(parameter.options)}. {parameter.help}"
    else:
        kind, text = int if parameter.whole else float, parameter.help  # type: ignore[assignment]
    annotation = Annotated[kind | None, typer.Option(f"--{key.replace('_', '-')}", help=text)]  # type: ignore[valid-type]
    return inspect.Parameter(key, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)


# Every parameter of every schedule becomes an option, so a new schedule needs no change here.
_all = [*list(inspect.signature(solve).parameters.values())[:-1], *map(_option, SETTING_KEYS[1:])]
solve.__signature__ = inspect.Signature(_all)  # type: ignore[attr-defined]
solve.__annotations__ = {parameter.name: parameter.annotation for parameter in _all}
