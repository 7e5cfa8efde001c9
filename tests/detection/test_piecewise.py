import numpy as np
import pytest

from ssaid_core.detection.piecewise import fit_piecewise_linear, sic
from ssaid_core.errors import InputError
from tests.detection import plain

VALUES = np.random.default_rng(0).standard_normal(200).cumsum()


@pytest.mark.parametrize("points", [[], [77], [1, 2, 3, 198], list(range(5, 195, 7))])
def test_matches_dense_least_squares(points):
    assert fit_piecewise_linear(VALUES, points) == pytest.approx(plain.fit(VALUES, points), abs=1e-9)
    assert sic(VALUES, points) == pytest.approx(plain.sic(VALUES, points), abs=1e-7)


def test_order_repeats_and_the_ends_make_no_difference():
    assert sic(VALUES, [120, 0, 40, 120, 199]) == pytest.approx(plain.sic(VALUES, [40, 120]))


def test_a_large_offset_and_trend_make_no_difference():
    assert sic(VALUES + 4e9 + 1e4 * np.arange(200), [40]) == pytest.approx(plain.sic(VALUES, [40]), abs=1e-3)


def test_of_two_exact_fits_the_simpler_wins():
    values = np.abs(np.arange(100.0) - 30)
    assert sic(values, [30]) < sic(values, [30, 60]) < sic(values, [31])


@pytest.mark.parametrize("points", [[-1], [200]])
def test_refuses_change_points_outside_the_series(points):
    with pytest.raises(InputError, match="from 0 to 199"):
        sic(VALUES, points)
