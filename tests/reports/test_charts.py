"""What a chart's exports hold, given what the browser shows."""

import numpy as np
import pytest

from bpso.figures import over_time
from bpso.figures.chart import line


@pytest.mark.parametrize(
    ("ends", "falling", "place"),
    [
        ([1, 2], True, (0.56, 0.94)),
        ([8, 9], True, (0.12, 0.5)),
        ([8, 9], False, (0.12, 0.5)),
        ([1, 9], True, None),
    ],
)
def test_the_inset_goes_where_no_curve_runs(ends, falling, place):
    curves = [line("", np.array([0, 50, 100]), np.array([10, end, end]), {}) for end in ends]
    optimum = line("", [0, 100], [0, 0], {})
    assert over_time._free_place(curves, [*curves, optimum], 100, falling) == place
