"""Estimates, against problems whose cost is exact because they move the clock themselves."""

import time
from dataclasses import dataclass, field

import numpy as np
import pytest

import bpso
from bpso.studies import Plan, estimates
from bpso.studies.estimates import Estimator, estimated_seconds


@dataclass
class Clock:
    now: float = 0.0
    calls: list = field(default_factory=list)

    def objective(self, per_call, per_row, name, items=20, **options):
        def function(bits):
            self.calls.append(rows := len(np.atleast_2d(bits)))
            self.now += per_call + per_row * rows
            return bits.sum(axis=-1)

        return bpso.Objective(function, items, name=f"{name}-{id(self)}", **options)


@pytest.fixture
def clock(monkeypatch):
    estimates._memory.cache_clear()
    clock = Clock()
    monkeypatch.setattr(time, "perf_counter", lambda: clock.now)
    monkeypatch.setattr(time, "thread_time", lambda: clock.now)
    return clock


@pytest.mark.parametrize("algorithm", ["bpso", "ga", "ea"])
@pytest.mark.parametrize(("per_call", "per_row"), [(0, 1e-4), (1e-3, 1e-6), (0.02, 1e-5), (0.02, 0.002)])
def test_an_estimate_is_near_whatever_a_step_and_a_selection_cost(clock, algorithm, per_call, per_row):
    problem = clock.objective(per_call, per_row, "costly", vectorised=True)
    setting = bpso.Setting(algorithm, particles=40, iterations=30)
    estimate, trial = estimated_seconds(Plan([problem], {"It": setting}, runs=6), workers=1), clock.now
    bpso.solve(problem, setting, runs=6)
    assert 1 / 3 < estimate / (clock.now - trial) < 3 and trial < 1.5


@pytest.mark.parametrize(("seconds", "calls"), [(60, 1), (0.1, 2)])
def test_an_expensive_function_is_hardly_called_and_only_for_the_first_estimate(clock, seconds, calls):
    settings = {name: bpso.Setting(name, evaluations=100) for name in ("up", "down", "ga")}
    plan = Plan([clock.objective(seconds, 0, "dear")], settings, runs=2)
    assert estimated_seconds(plan) == estimated_seconds(plan) == pytest.approx(600 * seconds, rel=0.01)
    assert len(clock.calls) == calls


def test_a_plan_of_any_size_takes_a_few_short_trials(clock):
    problems = [clock.objective(0, 1e-5 * n, f"p{n}", n, vectorised=True) for n in range(10, 310, 10)]
    plan = Plan(problems, {f"{w}": bpso.Setting(w, particles=5000) for w in (0.5, 0.9)}, runs=1000)
    assert estimated_seconds(plan) == pytest.approx(2 * 1000 * 5000 * 1000 * 1e-5 * 4650, rel=0.1)
    assert clock.now < 1


def test_a_function_that_fails_is_left_for_the_run_to_report():
    assert estimated_seconds(Plan([bpso.Objective(lambda bits: 1 / 0, 5, name="broken")], {"Up": "up"})) < 1


def test_proofs_count_in_parallel_and_a_hard_one_is_told_from_an_easy_one(clock, monkeypatch):
    tried = []

    def prove(instance, seconds):
        tried.append(seconds)
        clock.now += 0.5 + seconds * (is_hard := instance.items > 50)
        return bpso.Proof(1, 1 + is_hard, [], 0.0)

    def estimate(items, **options):
        instances = [bpso.generate_instance("uncorrelated", items, 5, seed=seed) for seed in range(8)]
        plan = Plan(instances, {"Up": bpso.Setting(iterations=2)}, runs=1, engine="numpy")
        return Estimator().estimate(plan, **options)

    monkeypatch.setattr(bpso.Instance, "prove", prove)
    assert estimate(10, workers=2).seconds == pytest.approx(8 * 0.5 / 2, rel=0.01)
    assert estimate(10, workers=2).text() == "2 s"
    assert estimate(250, workers=2, provers=1).text() == "12 s to 4 min" and tried == [1, 1]  # 8 × 1.5 s to 8 × 30.5 s
