"""A selection as tables, charts, files and words."""

import json
import math
from typing import Any

from bpso.algorithms.setting import Setting
from bpso.feature_selection.held_back import baseline_label
from bpso.feature_selection.search import RunRecord, search_setting
from bpso.feature_selection.selection import Selection
from bpso.figures.chart import Chart, axis, line
from bpso.figures.theme import GREY, LOOKS
from bpso.problems.features.models import MODELS
from bpso.problems.features.problem import FeatureSelection
from bpso.reports.race_words import options_of, parameters_text
from bpso.reports.table import Table
from bpso.support.text import chart_text, counted

BIAS = (
    "The cross-validation score of the chosen features is biased upwards: they were picked for it. "
    "Trust the held-back score, from rows that the search never saw."
)
_MOST_BARS, _MOST_COLUMNS = 40, 100


def what_made_it(found: Selection) -> str:
    problem, cases = found.problem, found.problem.cases
    search = f"{counted(len(found.runs), 'run')} of {found.setting.budget:,} evaluations"
    search += f" ({parameters_text(_telling(found.setting))})"
    stopped = f" Stopped at {found.share_done:.0%} of the search." if found.share_done < 1 else ""
    limits = {key: value for key in ("max_features", "price") if (value := getattr(problem, key))}
    limits |= {"keep": " and ".join(problem.keep)} if problem.keep else {}
    return (
        f"Table: {problem.data.name}; target: {problem.target}; model: {MODELS[problem.model]}; "
        f"{problem.folds} folds of {len(cases.searched):,} rows, and {len(cases.held_back):,} rows held back; "
        f"seed {problem.seed}; "
        f"{'trying every allowed subset' if found.is_exhaustive else search} scored "
        f"{counted(found.scored, 'subset')}{f', with {parameters_text(limits)}' * bool(limits)}.{stopped}"
    )


def _telling(setting: Setting) -> dict[str, Any]:
    """The schedule or algorithm, with the parameters that do not go without saying."""
    silent = ("iterations", "evaluations", "constraints", "algorithm" * (setting.method.role == "schedule"))
    options = options_of(setting).items()
    return {k: v for k, v in options if k not in silent and (k == "schedule" or v != getattr(Setting, k, None))}


def score_table(found: Selection) -> Table:
    problem, held = found.problem, found.held_back
    lines = [
        ("Chosen features", len(found.features), held.chosen, found.cv_score),
        ("All features", len(problem.features), held.all_features, found.cv_score_all_features),
        (baseline_label(problem), 0, held.baseline, None),
    ]
    rows = [[label, size, s.value, s.low, s.high, None if cv != cv else cv] for label, size, s, cv in lines]
    largest = abs(held.all_features.value)
    digits = 3 if problem.classifies or problem.scoring == "r2" else max(3 - math.floor(math.log10(largest or 1)), 0)
    versus = held.over_all_features
    return Table(
        f"{problem.metric.label} on {problem.data.name}",
        ["Prediction from", "Features", "Held-back score", "95% from", "to", "Cross-validation (biased)"],
        rows,
        dict.fromkeys(range(2, 6), f",.{digits}f"),
        f"{BIAS} Chosen less all features, on the same rows: {versus.value:+,.{digits}f}, "
        f"{'p < 0.001' if versus.p < 0.001 else f'p = {versus.p:.2g}'}. {what_made_it(found)}",
    )


def _times_chosen(found: Selection) -> dict[str, int]:
    """By feature, the runs that chose it. The most frequent come first."""
    chosen = set(found.features)
    names = sorted(found.frequencies, key=lambda name: (-found.frequencies[name], name not in chosen))
    return {name: round(found.frequencies[name] * len(found.runs)) for name in names}


def frequency_table(found: Selection) -> Table:
    runs, chosen = len(found.runs), set(found.features)
    rows = [[name, "yes" if name in chosen else "no", times] for name, times in _times_chosen(found).items()]
    note = "A feature that few runs chose may owe its place to chance, or may have an equal among the others."
    return Table("Every feature", ["Feature", "Chosen", f"Runs that chose it, of {runs}"], rows, note=note)


def frequency_chart(found: Selection) -> Chart:
    times = _times_chosen(found)
    names = list(times)[:_MOST_BARS]
    traces = []
    for label, colour, is_chosen in (("In the best subset", LOOKS[0].colour, True), ("Not in it", GREY, False)):
        own = [name for name in names if (name in found.features) == is_chosen]
        x, y = [times[name] for name in own], list(map(chart_text, own))
        bar = {"type": "bar", "orientation": "h", "name": label, "meta": label, "x": x, "y": y}
        traces.append(bar | {"marker": {"color": colour}})
    order = {"type": "category", "categoryarray": list(map(chart_text, names)), "autorange": "reversed", "dtick": 1}
    layout = {
        "xaxis": axis(f"Runs that chose it, of {len(found.runs)}", dtick=math.ceil(len(found.runs) / 10)),
        "yaxis": axis("Feature", showgrid=False, **order),
        "barmode": "overlay",
        "height": max(380, 110 + 18 * len(names)),
    }
    first = f" (the first {len(names)})" * (len(names) < len(found.frequencies))
    return Chart(f"How often each feature was chosen{first}", traces, layout)


def size_chart(found: Selection) -> Chart:
    problem, held, best = found.problem, found.held_back, found.scores_by_size
    traces = [line("Best cross-validation (biased)", list(best), list(best.values()), LOOKS[0].line)]
    traces[0] |= {"mode": "lines+markers", "marker": {"size": 5}}
    for name, size, score, look in (
        ("Held back, chosen", len(found.features), held.chosen, LOOKS[1]),
        ("Held back, all", len(problem.features), held.all_features, LOOKS[2]),
    ):
        bars = {"array": [score.high - score.value], "arrayminus": [score.value - score.low], "symmetric": False}
        traces.append(line(name, [size], [score.value], look.line, error_y=bars, marker=look.marker(9)))
    whole = {"dtick": 1} if len(problem.features) <= 12 else {}
    layout = {"xaxis": axis("Number of features", **whole), "yaxis": axis(problem.metric.label)}
    return Chart("Score against the number of features", traces, layout)


def progress_chart(problem: FeatureSelection, runs: list[RunRecord], evaluations: int) -> Chart:
    traces = []
    for number, run in enumerate(runs):
        if steps := list(run.improvements):
            x, y = zip(*steps, (run.spent, steps[-1][1]), strict=True)
            traces.append(line(f"Run {number + 1}", x, y, LOOKS[number % len(LOOKS)].line | {"shape": "hv"}))
    value = f"{problem.metric.label}{' less price' * bool(problem.price)} (biased)"
    layout = {"xaxis": axis("Evaluations", range=[0, evaluations]), "yaxis": axis(value), "showlegend": len(runs) < 10}
    return Chart("Best cross-validation score so far", traces, layout)


def reduced_table(found: Selection) -> Table:
    frame = found.reduced()
    rows = [[_cell(value) for value in row] for row in frame.itertuples(index=False)]
    return Table(f"{found.problem.data.name} reduced", list(frame.columns), rows)


def preview(problem: FeatureSelection) -> Table:
    """The first rows and columns, under what each column is taken for."""
    x, shown = problem.cases.x, problem.data.frame.iloc[:5, :_MOST_COLUMNS]
    roles = {name: "number" if x[name].dtype == float else "category" for name in shown if name in x}
    roles[problem.target] = "target"
    rows = [[_cell(value) for value in row] for row in shown.itertuples(index=False)]
    groups = [(roles.get(name, "left out"), 1) for name in shown]
    return Table("The first rows", list(shown), rows, dict.fromkeys(range(len(groups)), ".12g"), groups=groups)


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return value
    return None if math.isnan(value) else int(value) if value.is_integer() and abs(value) < 1e15 else value


def python_lines(found: Selection) -> str:
    """A script that repeats the selection."""
    problem, source = found.problem, dict(found.problem.data.source)
    usual: dict[str, Any] = {key: getattr(FeatureSelection, key, None) for key in problem.choices}
    usual |= {"categories": [], "keep": []}
    choices = {key: value for key, value in problem.choices.items() if value != usual[key] or key in ("model", "seed")}
    options = {key: value for key, value in _telling(found.setting).items() if key != "version"}
    method = [_literal(options.pop(next(iter(options))))]
    if found.setting == search_setting(None, found.setting.budget):
        method, options = [], {}
    options |= {"evaluations": found.setting.budget, "runs": found.wanted_runs}
    stopped = "# The search was stopped early. These lines do all of it, so they may choose other features.\n"
    return (
        stopped * (found.share_done < 1)
        + "from bpso.feature_selection import FeatureSelection, read_table, select_features\n\n"
        + f"table = {_call('read_table', _literal(source.pop('source', 'table.csv')), **source)}\n"
        + f"problem = {_call('FeatureSelection', 'table', **choices)}\n"
        + f"found = {_call('select_features', 'problem', *method, **options)}\n"
        + "print(found.features, found.held_back.chosen, found.verdict, sep='\\n')\n".replace("'", '"')
    )


def _literal(value: Any) -> str:
    is_text = isinstance(value, str) or (isinstance(value, list) and all(isinstance(one, str) for one in value))
    return json.dumps(value, ensure_ascii=False) if is_text else repr(value)


def _call(function: str, *arguments: str, **named: Any) -> str:
    parts = [*arguments, *(f"{key}={_literal(value)}" for key, value in named.items())]
    inside = ", ".join(parts)
    return f"{function}({inside})" if len(inside) < 90 else f"{function}(\n    " + ",\n    ".join(parts) + ",\n)"
