"""bpso select"""

from __future__ import annotations

import textwrap
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from bpso.algorithms import ALGORITHMS
from bpso.algorithms.setting import Setting, method_class
from bpso.cli import shared
from bpso.problems.features import require_extra
from bpso.problems.features.problem import RULES, FeatureSelection
from bpso.problems.features.samples import SAMPLES
from bpso.problems.registry import problem_json
from bpso.reports.table import to_csv, to_xlsx
from bpso.schedules import SCHEDULES
from bpso.support.errors import InputError
from bpso.support.files import write_file
from bpso.support.parameters import PARAMETERS, checked
from bpso.support.text import shown_duration

if TYPE_CHECKING:
    from bpso.feature_selection import Selection


def _option(key: str) -> Any:
    options = getattr(RULES[key], "options", ())
    return typer.Option(help=f"{', '.join(options)}{'. ' * bool(options)}{RULES[key].help}")


def _columns(text: str) -> Any:
    return typer.Option(metavar="COLUMN", help=f"{text} Repeatable.")


def select(
    table: Annotated[
        str, typer.Argument(metavar="TABLE", help=f"A CSV or XLSX file, or a sample: {', '.join(SAMPLES)}.")
    ],
    target: Annotated[str | None, typer.Option(metavar="COLUMN", help="What to predict. Default: the last.")] = None,
    header: Annotated[
        bool | None, typer.Option(help="Without a header, columns are named 1, 2, … Default: told from the first row.")
    ] = None,
    decimal: shared.Decimal = None,
    sheet: Annotated[str | None, typer.Option(help="Of a workbook. Default: the largest.")] = None,
    ignore_column: Annotated[list[str] | None, _columns("A column to leave out.")] = None,
    use_column: Annotated[list[str] | None, _columns("A feature, although it looks like an id.")] = None,
    category: Annotated[list[str] | None, _columns("A column whose numbers are only labels.")] = None,
    keep: Annotated[list[str] | None, _columns("A feature that every subset has.")] = None,
    task: Annotated[str | None, _option("task")] = None,
    model: Annotated[str, _option("model")] = FeatureSelection.model,
    scoring: Annotated[str | None, _option("scoring")] = None,
    folds: Annotated[int, _option("folds")] = FeatureSelection.folds,
    held_back: Annotated[float, _option("held_back")] = FeatureSelection.held_back,
    max_features: Annotated[int | None, _option("max_features")] = None,
    price: Annotated[float, _option("price")] = FeatureSelection.price,
    schedule: Annotated[str | None, typer.Option(help=f"{', '.join(SCHEDULES)}.")] = None,
    algorithm: Annotated[str | None, typer.Option(help=f"{', '.join(ALGORITHMS)}.")] = None,
    w: Annotated[float | None, typer.Option("--w", help=PARAMETERS["w"].help)] = None,
    particles: Annotated[int | None, typer.Option(help="Of the swarm.")] = None,
    evaluations: Annotated[int | None, typer.Option(help="The subsets that a run may try. Default: 2000.")] = None,
    runs: Annotated[int | None, typer.Option(help="Independent searches; the best one counts. Default: 5.")] = None,
    seed: Annotated[int, typer.Option(help="Of the held-back rows, the folds and the search.")] = FeatureSelection.seed,
    workers: Annotated[int, typer.Option(help="Cores to use. Results do not depend on it.")] = 1,
    out: Annotated[Path | None, typer.Option(help="A new .csv or .xlsx file for the reduced table.")] = None,
    save_problem: Annotated[
        Path | None, typer.Option(help="Do not search, but write a new .json file for bpso solve, Explore and studies.")
    ] = None,
    json: shared.Json = False,
) -> None:
    """Choose the columns of a table that predict a target best."""
    require_extra()
    from bpso.feature_selection import read_table, report
    from bpso.problems.features.columns import column_named, useless_columns

    _check_new(out, "--out", ".csv", ".xlsx")
    _check_new(save_problem, "--save-problem", ".json")
    data = read_table(table, header=header, decimal=decimal, sheet=sheet)
    shared.warn(*data.notes)
    if target is None:
        shared.warn(f"The target is the last column, {(target := data.frame.columns[-1])}.")
    wanted = {column_named(name, data.frame) for name in [target, *(use_column or ()), *(keep or ())]}
    choices: dict[str, Any] = {"task": task, "model": model, "scoring": scoring, "folds": folds, "held_back": held_back}
    choices |= {"categories": category or (), "keep": keep or (), "max_features": max_features, "price": price}
    ignore = [*(useless_columns(data.frame).keys() - wanted), *(ignore_column or ())]
    problem = FeatureSelection(data, target, ignore=ignore, seed=seed, **choices)
    shared.warn(*problem.notes[len(data.notes) :])
    if save_problem:
        write_file(save_problem, problem_json(problem))
        shared.warn(f"Saved {problem.name} ({problem.size}) as {save_problem}.")
        return
    method = shared.given({"schedule": schedule, "algorithm": algorithm, "w": w})
    budget = shared.given({"evaluations": evaluations, "particles": particles})
    found = _search(problem, method, budget, runs, workers)
    if json:
        shared.print_json(found.to_dict())
    else:
        _print_summary(found)
    if out:
        write_file(out, (to_csv if out.suffix.lower() == ".csv" else to_xlsx)(report.reduced_table(found)))


def _check_new(path: Path | None, option: str, *endings: str) -> None:
    if path and path.suffix.lower() not in endings:
        raise InputError(f"The file of {option} must end in {' or '.join(endings)}.")
    if path and path.exists():
        raise InputError(f"{path} exists already. Remove it, or give {option} another name.")


def _search(
    problem: FeatureSelection, method: dict[str, Any], budget: dict[str, Any], runs: int | None, workers: int
) -> Selection:
    from bpso.feature_selection import selection
    from bpso.feature_selection.search import search_setting

    kind = method_class(method)
    is_default = method in ({}, {"algorithm": "bpso"})
    setting = search_setting(None if is_default else Setting.from_dict(method | {kind.role: kind.name}), **budget)
    runs, workers = checked("runs", selection.RUNS if runs is None else runs), checked("workers", workers)
    seconds = selection.estimated_seconds(problem, setting.budget, runs)
    advice = " For a quicker answer lower --evaluations or --runs, or raise --workers." * (seconds > 120)
    shared.warn(f"Searching {problem.size}: up to about {shown_duration(seconds)} of one core.{advice}")
    warnings.filterwarnings("ignore", "y_pred contains classes")  # the notes have named the rare ones
    search = selection.start_search(problem, setting, runs, workers)
    with shared.progress_bar("Selecting") as update:
        search.run(lambda: update(search.share))
    return selection.conclude(problem, search)


def _print_summary(found: Selection) -> None:
    from bpso.feature_selection.report import score_table

    runs, table = len(found.runs), score_table(found)
    names = [f"{name}{f' ({round(found.frequencies[name] * runs)})' * (runs > 1)}" for name in found.features]
    counts = f", and how many of the {runs} runs chose each" * (runs > 1)
    print(f"{len(names)} of {len(found.problem.features)} features{counts}:")
    print(textwrap.fill(", ".join(names), 100), table.title, sep="\n\n")
    shared.print_table(table)
    print("", *(textwrap.fill(text, 100) + "\n" for text in (found.verdict, table.note)), sep="\n", end="")
