import json
import math

import numpy as np
import pytest

import bpso
from bpso import Con, Down, InputError, Points, Scaled, Setting, Up, schedules
from bpso.theory import FrozenBit, long_run

INSTANCE = bpso.generate_instance("uncorrelated", 30, 2)


def test_up_and_down_follow_equations_13_and_14():
    ramp = [min(t / 90, 1) for t in range(100)]
    assert Up().weights(100) == pytest.approx([0.4 + 0.6 * u for u in ramp])
    assert Down().weights(100) == pytest.approx([1 - 0.6 * u for u in ramp])
    assert Up().weights(100)[[0, 90, 99]].tolist() == [0.4, 1, 1]
    assert Down().weights(100)[[0, 90, 99]].tolist() == [1, 0.4, 0.4]
    assert set(Con().weights(5)) == {0.9}


def test_rho_of_zero_has_no_ramp_and_rho_of_one_never_arrives():
    assert set(Up(rho=0).weights(10)) == {1}
    assert set(Down(rho=0).weights(10)) == {0.4}
    assert Up(rho=1).weights(10)[-1] == pytest.approx(0.94)
    assert Down(rho=1).weights(10)[-1] == pytest.approx(0.46)


@pytest.mark.parametrize(
    ("family", "extra", "shape"),
    [
        ("power", {"power": 2}, lambda u: u**2),
        ("exponential", {"rate": 3}, lambda u: (1 - math.exp(-3 * u)) / (1 - math.exp(-3))),
        ("cosine", {}, lambda u: (1 - math.cos(math.pi * u)) / 2),
        ("steps", {"steps": 5}, lambda u: math.floor(4 * u) / 4),
        ("cycles", {"cycles": 2}, lambda u: 2 * u % 1 if u < 1 else 1),
    ],
)
def test_each_shape_rises_and_falls(family, extra, shape):
    moved = np.array([shape(min(t / 32, 1)) for t in range(64)])
    up, down = (schedules.SCHEDULES[f"{family}-{way}"](0.2, 0.8, 0.5, **extra) for way in ("up", "down"))
    assert up.weights(64) == pytest.approx(0.2 + 0.6 * moved)
    assert down.weights(64) == pytest.approx(0.8 - 0.6 * moved)


def test_chaotic_follows_the_logistic_map():
    z = (schedules.Chaotic().weights(200, seed=3) - 0.6 * (1 - np.arange(200) / 200)) / 0.4
    assert z[1:] == pytest.approx(4 * z[:-1] * (1 - z[:-1]), abs=1e-9)
    assert z.std() > 0.2


def test_random_is_uniform_and_follows_the_seed():
    w = schedules.Random().weights(20_000, seed=1)
    assert np.quantile(w, [0, 0.5, 1]) == pytest.approx([0.4, 0.7, 1], abs=0.01)
    assert not np.array_equal(w, schedules.Random().weights(20_000, seed=2))


@pytest.mark.parametrize("items", [30, 100, 500])
def test_scaled_strays_by_the_scheduled_number_of_bits(items):
    weights = Scaled(8, 2).weights(100, items)
    for t, bits in [(0, 8), (25, 4)]:
        assert items * long_run(FrozenBit(weights[t], v_max=6)).miss_rate == pytest.approx(bits, rel=0.02)


def test_scaled_changes_only_w(engine):
    scaled = bpso.solve(INSTANCE, Scaled(), iterations=50, seed=1, engine=engine).runs[0]
    replay = bpso.solve(INSTANCE, lambda u: scaled.inertia[round(u * 50)], iterations=50, seed=1, engine=engine).runs[0]
    assert np.array_equal(scaled.diversity, replay.diversity)


def test_scaled_records_the_defaults_that_it_used():
    assert Setting(Scaled()).resolved(INSTANCE).schedule == Scaled(8, 3.5)
    assert Setting(Scaled(bits_end=5), constraints="repair").resolved(INSTANCE).schedule == Scaled(25, 5)


def test_points_come_as_pairs_weights_or_text():
    assert Points("0:0.4, 0.5:0.6,1:1") == Points([0.4, 0.6, 1]) == Points([(0, 0.4), (0.5, 0.6), (1, 1)])
    assert Points([0.4, 0.6, 1]).weights(4) == pytest.approx([0.4, 0.5, 0.6, 0.8])


def test_a_function_is_tabulated_and_so_can_be_saved():
    result = bpso.solve(INSTANCE, lambda u: 0.5 + u**2 / 2, iterations=10)
    assert result.runs[0].inertia.tolist() == [0.5 + (t / 10) ** 2 / 2 for t in range(10)]
    assert Setting.from_dict(json.loads(json.dumps(result.setting.to_dict()))) == result.setting


@pytest.mark.parametrize("name", schedules.SCHEDULES)
def test_every_schedule_is_saved_described_and_runs(name, engine):
    result = bpso.solve(INSTANCE, name, iterations=30, engine=engine)
    assert Setting.from_dict(json.loads(json.dumps(result.setting.to_dict()))) == result.setting
    assert result.setting.schedule.formula and result.setting.schedule.source
    assert ((result.runs[0].inertia >= 0) & (result.runs[0].inertia <= 1)).all()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Up(0.9, 0.4), "w_min is 0.9, but must be at most w_max, which is 0.4"),
        (lambda: Down(rho=1.5), "rho is 1.5, but must be a number from 0 to 1"),
        (lambda: Con(float("nan")), "w is nan"),
        (lambda: Con("0.9"), "w is '0.9'"),
        (lambda: Setting(particles=1), "particles is 1, but must be a whole number from 2"),
        (lambda: Setting(iterations=2.5), "iterations is 2.5"),
        (lambda: Setting("donw"), "Did you mean down"),
        (lambda: Setting(transfer="s9"), "Allowed: s1"),
        (lambda: Setting.from_dict({"schedule": "con", "rho": 0.5}), "rho does not apply"),
        (lambda: Points("__import__('os')"), "must be a list of weights"),
        (lambda: Points([(0.5, 1), (0.2, 1)]), "0.2 follows 0.5"),
        (lambda: bpso.solve(INSTANCE, lambda u: -1), "w of point 1 is -1"),
        (lambda: bpso.solve(INSTANCE, particle=3), "Did you mean particles"),
    ],
)
def test_bad_parameters_name_the_value_and_what_is_allowed(make, message):
    with pytest.raises(InputError, match=message):
        make()


@pytest.mark.parametrize(
    ("items", "constraints", "shape"),
    [(50, 1, (20, 1000)), (8, 2, (20, 3000)), (70, 5, (70, 3000)), (900, 2, (200, 3000))],
)
def test_default_swarm_sizes(items, constraints, shape):
    setting = Setting().resolved(bpso.generate_instance(items=items, constraints=constraints))
    assert (setting.particles, setting.iterations) == shape
