"""Expensive functions: parallel calls, the cache, failures and going on."""

import os
import signal
import threading

import numpy as np
import pytest

from bpso import InputError, Objective, Up, solve
from tests.helpers import story

WEIGHTS = np.sin(np.arange(12.0))
OPTIONS = {"seed": 1, "evaluations": 600}


def value(bits):
    return bits @ WEIGHTS


def stories(result):
    return [story(run) for run in result.runs]


def test_workers_score_the_selections_of_one_swarm_at_the_same_time():
    meeting = threading.Barrier(4, timeout=20)
    together = Objective(lambda bits: meeting.wait() * 0 + value(bits), 12)
    assert stories(solve(together, workers=4, **OPTIONS)) == stories(solve(Objective(value, 12), **OPTIONS))


@pytest.mark.slow
def test_processes_and_a_dask_client_give_the_same_run():
    distributed = pytest.importorskip("distributed")
    parent, weights, options = os.getpid(), WEIGHTS, {"seed": 1, "evaluations": 60}
    expected = stories(solve(Objective(value, 12), **options))
    elsewhere = Objective(lambda bits: bits @ weights if os.getpid() != parent else np.nan, 12, parallel="processes")
    assert stories(solve(elsewhere, workers=2, **options)) == expected
    with distributed.Client(processes=False, n_workers=1, dashboard_address=None) as client:
        on_worker = Objective(lambda bits: distributed.get_worker() and bits @ weights, 12, parallel=client)
        assert stories(solve(on_worker, **options)) == expected


@pytest.mark.parametrize("vectorised", [False, True])
def test_the_cache_scores_no_selection_twice_and_calls_are_reported_apart(vectorised):
    seen = []

    def counted(bits):
        seen.extend(map(bytes, np.atleast_2d(bits)))
        return bits @ np.arange(-5, 7)

    plain = solve(Objective(counted, 12, vectorised=vectorised), runs=2, **OPTIONS)
    assert plain.calls == len(seen) == 1200
    different, seen = len(set(seen)), []
    cached = solve(Objective(counted, 12, vectorised=vectorised, cache=True), runs=2, **OPTIONS)
    assert cached.to_dict()["calls"] == len(seen) == different < 900 and stories(cached) == stories(plain)


@pytest.mark.parametrize("algorithm", ["bpso", "random-search"])
@pytest.mark.parametrize("runs", [1, 3])
@pytest.mark.parametrize("kind", [RuntimeError, KeyboardInterrupt])
def test_an_exception_leaves_the_best_so_far_and_a_run_that_goes_on(kind, runs, algorithm):
    returned, faults = [], [kind()]

    def fragile(bits):
        if len(returned) == 206 and faults:
            raise faults.pop()
        returned.append(value(bits))
        return returned[-1]

    with pytest.raises(kind) as caught:
        solve(Objective(fragile, 12), runs=runs, algorithm=algorithm, **OPTIONS)
    so_far = caught.value.solver.result()
    if runs == 1:
        assert (so_far.runs[0].evaluations, so_far.best_run.value) == (206, max(returned))
    assert so_far.best_run.value == value(so_far.best_run.chosen)
    unbroken = solve(Objective(value, 12), runs=runs, algorithm=algorithm, **OPTIONS)
    assert repr(stories(caught.value.solver.finish())) == repr(stories(unbroken))
    assert len(returned) == 600 * runs


def test_ctrl_c_in_the_middle_of_a_move_waits_for_its_end():
    class Interrupted(Up):
        def adapt(self, w, swarm):
            if swarm.t == 5:
                signal.raise_signal(signal.SIGINT)
            return w

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt) as caught:
            solve(Objective(value, 12), Interrupted(), **OPTIONS)
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)
    assert caught.value.solver.result().runs[0].evaluations == 120
    assert stories(caught.value.solver.finish()) == stories(solve(Objective(value, 12), **OPTIONS))


def test_a_nan_or_an_exception_may_count_as_a_failed_selection_and_is_reported():
    def fragile(bits):
        return 1 // 0 if bits[0] else np.nan if bits[1] else value(bits)

    result = solve(Objective(fragile, 12, minimise=True, failures="infeasible"), **OPTIONS)
    strict = solve(Objective(lambda bits: np.inf if bits[:2].any() else value(bits), 12, minimise=True), **OPTIONS)
    assert stories(result) == stories(strict) and "of 600 calls failed" in result.warnings[0]


@pytest.mark.parametrize("vectorised", [False, True])
def test_a_function_that_changes_its_argument_is_refused_and_repair_takes_its_place(vectorised):
    def clears(bits):
        bits[..., :6] = False
        return value(bits)

    with pytest.raises(InputError, match="changed the selection"):
        solve(Objective(clears, 12, vectorised=vectorised, failures="infeasible"))
    problem = Objective(value, 12, vectorised=vectorised, repair=lambda rows: rows & (np.arange(12) >= 6))
    run = solve(problem, constraints="repair", **OPTIONS).best_run
    assert not run.chosen[:6].any() and value(run.chosen) == pytest.approx(run.value)


def test_a_wrong_shape_gets_a_hint():
    with pytest.raises(InputError, match="pass vectorised=True"):
        solve(Objective(lambda bits: bits * 2.0, 3))
    with pytest.raises(InputError, match="leave out vectorised=True"):
        solve(Objective(lambda bits: bits.sum(), 3, vectorised=True))
