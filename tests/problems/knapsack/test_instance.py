import numpy as np
import pytest

from bpso import InputError, Instance


def test_a_decimal_selection_that_fills_a_capacity_is_feasible():
    instance = Instance([0.1, 0.2], [[0.1, 0.2]], [0.3])
    assert instance.is_feasible([1, 1])
    assert instance.profit([1, 1]) == 0.3
    assert not instance.replace(capacities=[0.299999999999]).is_feasible([1, 1])


def test_sums_past_what_a_float_holds_are_exact():
    instance = Instance([10**15 + 1] * 101, [[1] * 101], [101])
    assert instance.profit([1] * 101) == 101 * 10**15 + 101


@pytest.mark.parametrize("scale", [1e-12, 1, 1e9])
def test_computed_floats_are_accepted(scale):
    generator = np.random.default_rng(0)
    profits = generator.random(1000) * scale
    instance = Instance(profits, generator.random((3, 1000)) * scale, np.full(3, 250.123456789 * scale))
    assert instance.profit([1] * 1000) == pytest.approx(profits.sum(), rel=1e-12)


def test_a_huge_capacity_never_binds():
    assert Instance([1, 2], [[1, 2.5]], [1e300]).is_feasible([1, 1])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"profits": [1, float("nan")]}, "item 2 is nan"),
        ({"profits": [1, "2"]}, "item 2 is the text '2', but must be a number"),
        ({"profits": [1, None]}, "item 2 is None"),
        ({"weights": [[1, -2]]}, "constraint 1, item 2 is -2"),
        ({"weights": [[1, 2], [3]]}, "same length"),
        ({"weights": [[1, 2, 3]]}, "one row per constraint"),
        ({"capacities": [-1]}, "constraint 1 is -1"),
        ({"capacities": [float("inf")]}, "finite"),
        ({"profits": [3 * 10**18] * 2}, "too large"),
        ({"profits": [10**400, 1]}, "too large"),
        ({"profits": [10**17 + 1, 0.5]}, "too large"),
        ({"profits": [], "weights": [[]]}, "0 items"),
        ({"optimum": float("nan")}, "optimum is nan"),
        ({"item_names": ["a"]}, "2 names"),
    ],
)
def test_bad_data_is_refused_with_its_place(changes, message):
    with pytest.raises(InputError, match=message):
        Instance(**{"profits": [1, 2], "weights": [[1, 2]], "capacities": [2], **changes})


def test_an_instance_cannot_be_changed():
    profits = np.array([1, 2])
    instance = Instance(profits, [[1, 2]], [2])
    profits[0] = 9
    assert instance.profits[0] == 1
    with pytest.raises(AttributeError):
        instance.optimum = 3
    with pytest.raises(ValueError, match="read-only"):
        instance.profits[0] = 9


def test_the_fingerprint_follows_the_numbers_alone():
    instance = Instance([1, 2], [[1, 2]], [2])
    assert instance.fingerprint == Instance([1.0, 2.0], [1, 2], 2, name="other", optimum=2).fingerprint
    assert instance.fingerprint != instance.replace(capacities=[3]).fingerprint
