import json
import math

import numpy as np
import pytest

import bpso
from bpso import Formula, InputError, Rule
from bpso.studies import Study
from tests.helpers import story

INSTANCE = bpso.generate_instance("uncorrelated", 12, 2)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0.85 + 0.15*u**2", lambda t: 0.85 + 0.15 * (t / 8) ** 2),
        (" w = 1 − 0.5×u^2 ", lambda t: 1 - 0.5 * (t / 8) ** 2),
        ("0.9", lambda t: 0.9),
        ("1 - 10/n + t/T/100", lambda t: 0.9 + t / 800),
        ("1/t if t else 0", lambda t: 1 / t if t else 0),
        ("(2 < t <= 5) + (t > 3) - -(t == 0)", lambda t: (2 < t <= 5) + (t > 3) + (t == 0)),
        ("t % 2 and 0.5 or not t // 4", lambda t: (t % 2 and 0.5) or int(not t // 4)),
        ("clip(max(0.1, u, 0.2), 0, min(0.7, 1))", lambda t: min(max(t / 8, 0.2), 0.7)),
        ("abs(cos(pi*u)) * exp(-u) * log(e)", lambda t: abs(math.cos(math.pi * t / 8)) * math.exp(-t / 8)),
        ("+" * 199 + "u", lambda t: t / 8),
    ],
)
def test_a_formula_is_its_arithmetic(text, expected):
    assert Formula(text).weights(8, items=100) == pytest.approx([expected(t) for t in range(8)])


def test_a_long_table_has_no_seams():
    assert np.array_equal(Formula("u").weights(150_000), np.arange(150_000) / 150_000)


def test_a_formula_of_progress_runs_on_either_engine(engine):
    formula, plain = (
        bpso.solve(INSTANCE, schedule, iterations=30, seed=1, engine=engine)
        for schedule in (Formula("0.5 + u/2"), lambda u: 0.5 + u / 2)
    )
    assert formula.engine == engine and story(formula.runs[0]) == story(plain.runs[0])


@pytest.mark.parametrize(
    ("text", "function"),
    [
        ("0.99 if diversity > 3 else 0.9", lambda swarm: 0.99 if swarm.diversity > 3 else 0.9),
        ("1 - success*u", lambda swarm: 1 - swarm.improved.mean() * swarm.progress),
        ("1/(1 + stall)", lambda swarm: 1 / (1 + swarm.stall)),
    ],
)
def test_a_formula_of_the_swarm_is_that_rule(text, function):
    typed, coded = (bpso.solve(INSTANCE, one, iterations=30, runs=3, seed=1) for one in (Formula(text), Rule(function)))
    assert list(map(story, typed.runs)) == list(map(story, coded.runs))
    assert len(set(typed.runs[0].inertia)) > 1


def test_stall_counts_the_iterations_since_the_best_improved():
    run = bpso.solve(bpso.Objective(np.sum, 30), Formula("stall/100"), particles=4, iterations=40, seed=1).runs[0]
    expected = [t - max(at for at in run.improved_at if at <= t) for t in range(40)]
    assert run.inertia * 100 == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("__import__('os')", "which is not arithmetic"),
        ("u.real", "'u.real', which is not arithmetic"),
        ("(x for x in u)", "not arithmetic"),
        ("1 << 3", "not arithmetic"),
        ("1j", "not arithmetic"),
        ("0.9 # + u", "'#'"),
        ("exit()", "Unknown function 'exit'"),
        ("diversty", "Did you mean diversity"),
        ("0,9", "Write decimals with a point"),
        ("0.15u", r"with \* for every product"),
        ("", "cannot be read"),
        ("(" * 200, "cannot be read"),
        ("sqrt(u, u)", "sqrt takes 1 value, but the formula gives it 2"),
        ("u+" * 100 + "u", "201 characters, but may have at most 200"),
        (["u"], "must be a text"),
        ("9**9**9**9", "gives no number at t = 0"),
        ("1/(t - 3)**2", "gives no number at t = 3"),
        ("1 - 2*u", "gives -0.2 at t = 6, u = 0.6, but w must be a number from 0 to 2"),
        ("1 + diversity", "at t = 0, diversity = "),
    ],
)
def test_a_bad_formula_is_told_why(text, message):
    with pytest.raises(InputError, match=message):
        bpso.solve(INSTANCE, Formula(text), iterations=10, runs=2)


def test_a_formula_alone_implies_its_schedule_and_travels_in_plans_and_stores(cli, tmp_path):
    text = "0.99 if diversity > 5 else 0.9"
    setting = json.loads(cli("solve", "uncorrelated-12x1-s1", "--formula", text, "--iterations", 5, "--json")[1])
    assert setting["setting"].items() >= {"schedule": "formula", "formula": text}.items()
    (plan := tmp_path / "plan.toml").write_text(
        f'instances = ["uncorrelated-12x1-s1"]\nruns = 2\niterations = 5\n[[settings]]\nformula = ["u", "{text}"]'
    )
    assert cli("study", "run", plan, "--out", tmp_path / "s.sqlite")[0] == 0
    stored = Study(tmp_path / "s.sqlite").plan().contenders
    assert [one.setting.schedule for one in stored] == [Formula("u"), Formula(text)]
