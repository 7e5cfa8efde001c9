"""The l1 trend filter, by an interior-point method whose every step is one banded factorisation.

With D the second difference, the trend is y - D'z, where z minimises |y - D'z|^2 within
-penalty <= z <= penalty. DD' has five diagonals, so a step costs O(days).
"""

import numpy as np
from scipy.linalg import cho_solve_banded, cholesky_banded

from ssaid_core.arrays import Floats

MOST_STEPS = 60  # about fifteen are used
GAP_TOLERANCE = 1e-11
_SECOND_DIFFERENCE = np.array([1.0, -2.0, 1.0])
_SIDES = np.array([[1.0], [-1.0]])  # arrays of two rows hold the upper bound, then the lower


def fit_l1_trend(values: Floats, penalty: float) -> Floats:
    """The x that minimises |values - x|^2 / 2 + penalty * sum(|second differences of x|)."""
    scaled = values / penalty  # the bounds become -1 and 1
    typical_bend = np.abs(np.diff(scaled, 2)).mean()
    dual = np.zeros(len(values) - 2)
    slack = np.ones((2, len(dual)))
    force = np.full_like(slack, typical_bend)  # the bounds' multipliers
    trend = scaled
    for _ in range(MOST_STEPS):
        if np.mean(slack * force) <= GAP_TOLERANCE * typical_bend:
            break
        dual_step, force_step = _step(np.diff(trend, 2), slack, force)
        dual += dual_step
        slack -= _SIDES * dual_step
        force += force_step
        trend = scaled - np.convolve(dual, _SECOND_DIFFERENCE)
    return penalty * trend


def _step(bends: Floats, slack: Floats, force: Floats) -> tuple[Floats, Floats]:
    """Mehrotra's predictor and corrector: the changes of the dual and of the multipliers."""
    stiffness = force / slack
    bands = np.empty((3, len(bends)))
    bands[0], bands[1], bands[2] = 6 + stiffness[0] + stiffness[1], -4, 1
    factor = cholesky_banded(bands, lower=True, check_finite=False), True

    def toward(target: Floats) -> tuple[Floats, Floats, Floats, float]:
        """Newton's direction to slack * force = target, and how far both stay positive along it."""
        push = target / slack
        dual_step = cho_solve_banded(factor, bends - push[0] + push[1], check_finite=False)
        slack_step = -_SIDES * dual_step
        force_step = push - force - stiffness * slack_step
        reach = 1 / max(1.0, -(slack_step / slack).min(), -(force_step / force).min())
        return dual_step, slack_step, force_step, reach

    gap = np.mean(slack * force)
    _, slack_step, force_step, reach = toward(np.zeros_like(slack))
    predicted_gap = np.mean((slack + reach * slack_step) * (force + reach * force_step))
    dual_step, _, force_step, reach = toward(gap * (predicted_gap / gap) ** 3 - slack_step * force_step)
    return 0.99 * reach * dual_step, 0.99 * reach * force_step
