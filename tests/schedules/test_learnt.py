import runpy
from types import SimpleNamespace

import numpy as np
import pytest

import bpso
from bpso.schedules import Context
from bpso.theory import FrozenBit, long_run
from tests.helpers import ROOT, forget_plugins, story


def test_the_stray_bits_go_where_the_two_best_positions_differ_from_g():
    x = np.zeros((4, 100), np.int8)
    x[0, 5] = x[1, [0, 1]] = x[2, 0] = x[3, 6] = 1  # the last ties with the second best, and comes too late
    swarm = SimpleNamespace(x=x, g=np.zeros(100, np.int8), scores=np.array([1, 9, 7, 7]), t=0, memory={})
    swarm.context = Context(3000, 100, 2.0, 2.0, 6.0, 0)
    (w,) = bpso.Learnt().adapt(1.0, swarm)
    doubt = 0.96 + 0.04 * np.array([2, 1, 0]) / 0.03
    missed = [long_run(FrozenBit(one, v_max=6)).miss_rate for one in w[:3]]
    assert missed == pytest.approx(8 / 100 * (doubt + 0.1) / 1.1, rel=0.02) and set(w[2:]) == {w[2]}


def test_it_sees_only_the_order_of_the_scores():
    def run(stretch):
        problem = bpso.Objective(lambda bits: stretch(float(bits @ np.arange(20))), 20)
        return bpso.solve(problem, "learnt", particles=6, iterations=30, seed=1).runs[0]

    assert np.array_equal(run(lambda value: value).inertia, run(lambda value: value**3 - 1e6).inertia)


def test_a_run_depends_on_neither_its_neighbours_nor_the_steps(engine):
    instance, options = bpso.generate_instance(items=37, constraints=2), {"evaluations": 37 * 40 + 5, "engine": engine}
    run = bpso.solve(instance, "learnt", runs=3, seed=1, workers=1, **options).runs[2]
    alone = bpso.Solver(instance, "learnt", seed=run.seed, **options)
    while not alone.done:
        alone.step(3)
    assert story(alone.result().runs[0]) == story(run) and run.inertia[-1] == run.inertia[-2]


def test_it_beats_scaled_with_the_same_stray_bits(engine):
    instance = bpso.generate_instance("uncorrelated", 80, 2, seed=5)
    learnt, scaled = (
        bpso.solve(instance, one, particles=20, iterations=300, runs=20, seed=1, engine=engine).to_frame().profit
        for one in ("learnt", "scaled")
    )
    assert learnt.mean() - scaled.mean() > 4 * np.hypot(learnt.sem(), scaled.sem())


def test_the_control_deals_out_the_same_weights_to_other_bits():
    instance = bpso.generate_instance(items=40)
    try:
        shuffled = runpy.run_path(ROOT / "docs" / "plans" / "shuffled.py")["Shuffled"]()
    finally:
        forget_plugins()
    solvers = [bpso.Solver(instance, one, iterations=5, seed=1, engine="numpy") for one in ("learnt", shuffled)]
    for solver in solvers:
        solver.step(2)
    learnt, control = (solver.blocks[0].bit_weights() for solver in solvers)
    assert sorted(learnt) == sorted(control) and not np.array_equal(learnt, control)
