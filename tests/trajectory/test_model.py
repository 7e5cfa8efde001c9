"""The linear-time fit against the same model written with dense matrices, and the noise against what was planted."""

import numpy as np
import pytest

from ssaid_core.trajectory.model import Offset, Ramp, StationFit, Terms, motion_mm, seasonal_basis
from ssaid_core.trajectory.noise import Noise, estimate_noise

DAYS = np.arange(400)
MEMORIES = (8, 60, 500)


def coloured_covariance(variances, days=DAYS):
    return sum(v * np.exp(-np.abs(days[:, None] - days) / tau) for v, tau in zip(variances, MEMORIES, strict=True))


def ramp(start, end):
    return np.clip((DAYS - start) / (end - start), 0, 1)


def test_the_fit_equals_dense_least_squares():
    random = np.random.default_rng(0)
    positions = random.normal(size=(400, 3)) * 2 + 30 * (DAYS >= 150)[:, None] + 0.05 * DAYS[:, None]
    positions[random.random((400, 3)) < 0.1] = positions[200:240] = np.nan
    seasons = seasonal_basis(np.datetime64("2010-01-01") + DAYS)
    offsets = [Offset(150, "earthquake", "listed", 50, np.full(4, 5.0)), Offset(300, "equipment", "listed", 1)]
    noise = Noise(
        np.array([[1.0, 2.0, 9.0]]),
        np.tile([0.5, 0.7, 2.0], (1, 3, 1)),
        np.full((1, 3), 0.01),
        np.ones((1, 400)),
        np.zeros((1, 400, 3)),
        np.zeros((6, 3)),
    )
    fit = StationFit(positions, Terms(seasons, offsets, [Ramp(40, 60, 7)]), noise, 0)
    knots = np.array([100, 101, 130, 149, 155, 210, 399])
    pulls, products = fit.normal_equations(knots)
    ramps = np.array([ramp(*pair) for pair in zip(knots, knots[1:], strict=False)])

    logs = [np.log1p(np.maximum(DAYS - 150, 0) / tau) for tau in (3, 15, 150, 2000)]
    design = np.column_stack([DAYS**0, DAYS - DAYS.mean(), seasons, DAYS >= 150, *logs, DAYS >= 300, ramp(40, 60)])
    priors = np.array([1e4, 10, 4, 4, 4, 4, 50, 5, 5, 5, 5, 1, 7])
    for slot in range(3):
        seen = np.isfinite(positions[:, slot])
        walk = 0.01 * (1 + np.minimum.outer(DAYS[seen], DAYS[seen]))
        inverse = np.linalg.inv(
            walk + noise.white_mm2[0, slot] * np.eye(seen.sum()) + coloured_covariance([0.5, 0.7, 2], DAYS[seen])
        )
        gain = np.linalg.solve(
            design[seen].T @ inverse @ design[seen] + np.diag(priors**-2.0), design[seen].T @ inverse
        )
        precision = inverse - inverse @ design[seen] @ gain
        np.testing.assert_allclose(pulls[slot], ramps[:, seen] @ precision @ positions[seen, slot], atol=1e-3)
        np.testing.assert_allclose(products[slot], ramps[:, seen] @ precision @ ramps[:, seen].T, atol=1e-4)
        np.testing.assert_allclose(fit.precisions(knots[:-1], knots[1:])[slot], products[slot].diagonal(), atol=1e-8)
        seasonal_mm, (quake, antenna), _ = fit.estimates()
        ours = np.r_[seasonal_mm[:, slot], quake.sizes_mm[:, slot], antenna.sizes_mm[0, slot]]
        np.testing.assert_allclose(ours, (gain @ positions[seen, slot])[2:12], atol=0.02)


def test_a_part_of_the_record_feels_the_afterslip_of_earlier_earthquakes():
    random, first_day, quake_days = np.random.default_rng(2), 1000, [-900, 400, 990, 1100, 1103, 1350]
    positions, days = random.normal(size=(400, 3)).cumsum(axis=0), first_day + DAYS
    offsets = [Offset(day, "earthquake", "listed", 20, random.uniform(1, 30, 4)) for day in quake_days]
    noise = Noise(np.ones((1, 3)), np.ones((1, 3, 3)), np.zeros((1, 3)), np.ones((1, 1400)), None, None)
    fit = StationFit(positions, Terms(None, offsets), noise, 0, first_day)

    columns = [1e4 * DAYS**0, 10.0 * DAYS, *(20.0 * (days >= day) for day in quake_days[3:])]
    for offset in offsets:
        logs = np.log1p(np.maximum(days - offset.day, 0) / np.array([[3], [15], [150], [2000]]))
        columns += list(offset.afterslip_priors_mm[:, None] * (logs - logs[:, :1]))
    design = np.column_stack(columns)
    precision = np.linalg.inv(np.eye(400) + coloured_covariance([1, 1, 1]) + design @ design.T)
    starts, ends = np.array([0, 90, 200]), np.array([20, 110, 300])
    ramps = np.array([ramp(*pair) for pair in zip(starts, ends, strict=True)])
    spans = first_day + starts, first_day + ends
    np.testing.assert_allclose(fit.pulls(*spans), (ramps @ precision @ positions).T, atol=0.01)
    np.testing.assert_allclose(fit.precisions(*spans)[0], (ramps @ precision * ramps).sum(axis=1), rtol=0.005)
    logs = design[:, -4:]
    quake, evidence = list(fit.earthquake_evidence())[-1]
    np.testing.assert_allclose(evidence[0, :, 1:], (positions.T @ precision @ logs) ** 2, rtol=0.01, atol=0.002)
    np.testing.assert_allclose(evidence[1, 0, 1:], (logs.T @ precision @ logs).diagonal(), rtol=0.01)
    assert quake.day == 1350


def test_afterslip_follows_its_logarithms_for_a_century():
    days, sizes_mm = np.arange(36_500), np.vstack([np.zeros(3), np.eye(4)[:, :3] + [0, 0, 1]])
    quake = Offset(10, "earthquake", "listed", 1, np.ones(4), sizes_mm=sizes_mm)
    logs = np.log1p(np.maximum(days - 10, 0)[:, None] / [3, 15, 150, 2000])
    np.testing.assert_allclose(motion_mm([quake], days)[:, :2], logs[:, :2], atol=6e-4)
    np.testing.assert_allclose(motion_mm([quake], days), logs @ sizes_mm[1:], atol=3e-3)


@pytest.mark.parametrize("shared", [0.0, 0.5])
def test_planted_noise_is_measured_through_steps_and_a_velocity(shared):
    random, days = np.random.default_rng(1), np.arange(2000)
    root = np.linalg.cholesky(4 * np.eye(days.size) + coloured_covariance([1, 1, 1], days))
    draws = np.sqrt(1 - shared) * random.normal(size=(12, days.size, 3)) + np.sqrt(shared) * random.normal(
        size=(days.size, 3)
    )
    positions = root @ draws + (0.1 * days + 80 * (days > 700))[:, None]
    noise = estimate_noise(positions, np.linspace(33, 34, 12), np.full(12, 133.0))
    assert np.median(noise.white_mm2) == pytest.approx(4 * (1 - shared), rel=0.1)
    assert np.median(noise.coloured_mm2[..., 0]) == pytest.approx(1 - shared, rel=0.3)
    np.testing.assert_allclose(noise.shared_ratio(50), shared / (1 - shared), rtol=0.5, atol=0.1)
