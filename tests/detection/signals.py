"""Simulated series whose change-points are known."""

import numpy as np


def ramps(days, noise, seed, period=74, length=7):
    """A steady fall with a rise every `period` days, plus white noise relative to its scatter."""
    starts = np.arange(period // 2, days - period // 2, period)
    truth = np.sort([*starts, *(starts + length)])
    values = np.clip((np.arange(days)[:, None] - starts) / length, 0, 1).sum(axis=1) - np.arange(days) / period
    return values / values.std() + noise * np.random.default_rng(seed).standard_normal(days), truth


def awkward(seed):
    """Any length, scale and roughness: few kinks or many, wander and spikes."""
    random = np.random.default_rng(seed)
    days = int(random.choice([5, 12, 31, 100, 365, 730, 1500]) + random.integers(0, 10))
    knots = np.linspace(0, days, random.integers(2, 30))
    values = np.interp(np.arange(days), knots, random.standard_normal(knots.size))
    values += 10 ** random.uniform(-2.5, 0.5) * random.standard_normal(days)
    values += random.choice([0, 0.05]) * random.standard_normal(days).cumsum()
    values[random.integers(days)] += random.choice([0, 20])
    return values * 10 ** random.uniform(-3, 3)
