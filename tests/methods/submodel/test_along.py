"""The warning that a worse place may lie beyond the assessed stretch of a weld."""

import numpy as np
import pytest

from notchfe.methods.submodel.ranking.along import AlongWeld


@pytest.mark.parametrize(
    ("damage", "region", "warned"),
    [
        ([3, 2, 1], (-20, 20), True),
        ([1, 2, 3], (-10, 20), True),
        ([2], (-20, 20), True),
        ([1, 3, 2], (-20, 20), False),
        ([2.02, 2, 2], (-20, 20), False),
        ([3, 2, 1], (-10, 20), False),  # The weld itself ends at the worst layer.
        ([2], (-10, 10), False),
    ],
)
def test_the_worst_place_at_an_open_end(damage, region, warned):
    values = np.array(damage, dtype=float)
    along = AlongWeld(np.linspace(-5, 5, len(values)), np.zeros((len(values), 3)), values, values)
    found = along.check_ends(np.array([-10.0, 10.0]), np.array(region, dtype=float))
    assert [(each.code, each.unsafe) for each in found] == [("worst-at-end", True)] * warned


def test_a_stretch_that_is_strained_evenly_has_no_worst_end():
    for damage, count in (([1.12, 1, 1.12], 0), ([1.3, 1, 1.3], 1)):
        along = AlongWeld(np.linspace(-5, 5, 3), np.zeros((3, 3)), np.array(damage), np.array(damage))
        assert len(along.check_ends(np.array([-10.0, 10.0]), np.array([-900.0, 11.0]))) == count
