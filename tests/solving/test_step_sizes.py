"""Waiting for a core is not work: it neither shrinks the steps nor counts in the reported seconds."""

import time
from contextlib import contextmanager

import pytest

import bpso
from bpso.solving.race import RacePlan, Racer

INSTANCE = bpso.load_instance("uncorrelated-30x5-s1")


@pytest.fixture
def long_queue(monkeypatch):
    """A turn for which the clock says that it took an hour to come."""
    waited, real = [0], time.perf_counter
    monkeypatch.setattr(time, "perf_counter", lambda: real() + waited[0])

    @contextmanager
    def turn():
        waited[0] += 3600
        yield
        waited[0] += 3600

    return turn


def test_a_solver_in_a_queue_takes_long_steps(long_queue):
    solver, steps = bpso.Solver(INSTANCE, iterations=300, engine="numpy", seed=1), 0
    solver.turn = long_queue
    while not solver.done:
        solver.step()
        steps += 1
    assert steps < 15 and 0 < solver.result().seconds < 60


def test_a_race_in_a_queue_stops_for_little_but_its_snapshots(long_queue):
    contenders = {name: bpso.Setting(name, iterations=400).resolved(INSTANCE) for name in ("up", "down")}
    racer, steps = Racer(RacePlan(INSTANCE, contenders, 2, 1, "numpy"), long_queue), 0
    while not racer.done:
        racer.step()
        steps += 1
    assert steps <= len(racer.race().snapshots) + 5
    assert all(0 < result.seconds < 60 for result in racer.race().results.values())
