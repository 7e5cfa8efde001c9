import numpy as np
import pandas as pd
import pytest
from scipy import stats

from ssaid_core import simulate_network
from ssaid_core.false_discovery import ErrorRates
from tests.interface.scanning import found_in, marked


def noise_peaks(random, count, scale=2.9):
    return np.sqrt(2.5**2 + random.exponential(scale, count))


def test_the_chances_are_bayes_rule_for_a_known_mixture():
    random = np.random.default_rng(1)
    slip = stats.lognorm(0.6, scale=6)
    scores = np.r_[noise_peaks(random, 4000), slip.rvs(600, random_state=random)]
    rates, at = ErrorRates(noise_peaks(random, 4000), 2.5, scores[scores > 3.5], 3.5), np.array([3.6, 4.0, 4.5, 5.0])
    noise_density = 4000 * 2 * at / 2.9 * np.exp((2.5**2 - at**2) / 2.9)
    np.testing.assert_allclose(rates.chance_false(at), noise_density / (noise_density + 600 * slip.pdf(at)), atol=0.08)


def test_one_high_landward_peak_makes_a_like_candidate_doubtful():
    quiet = noise_peaks(np.random.default_rng(2), 100)
    chances = [ErrorRates(peaks, 2.5, np.array([7.0]), 3.5).chance_false(7) for peaks in (quiet, np.r_[quiet, 8, 9])]
    assert chances[0] < 0.05 and chances[1] > 0.3


def test_a_score_far_above_a_few_doubtful_candidates_would_be_no_noise():
    rates = ErrorRates(noise_peaks(np.random.default_rng(3), 12), 2.5, np.array([3.9, 4.25, 4.3]), 3.5)
    assert rates.chance_false(4.25) > 0.2 and rates.chance_false(15) < 0.01


@pytest.mark.parametrize("snow_share", [0, 0.2])
def test_about_the_stated_count_of_events_is_false(snow_share):
    tables = []
    for seed in range(600, 614):
        magnitudes = np.random.default_rng(seed).uniform(5.7, 6.2, 6)
        network = simulate_network(days=690, magnitudes=magnitudes, patchy=True, snow_share=snow_share, seed=seed)
        table = marked(found_in(network.inputs), network)
        counts = np.arange(1, len(table) + 1)
        np.testing.assert_allclose(table.false_discovery_rate * counts, table.chance_false.cumsum(), atol=0.01)
        tables.append(table)
    every = pd.concat(tables)
    for cut in (0.1, 0.3):
        kept = every[every.false_discovery_rate <= cut]
        low, high = stats.poisson.interval(0.998, kept.chance_false.sum())
        assert len(kept) > 35 and low <= (~kept.true).sum() <= high


@pytest.mark.parametrize("snow_share", [0, 0.2])
def test_noise_alone_seldom_gives_an_event(snow_share):
    networks = (simulate_network(magnitudes=(), snow_share=snow_share, seed=seed) for seed in range(700, 712))
    assert sum(len(found_in(one.inputs)) > 0 for one in networks) <= 2
