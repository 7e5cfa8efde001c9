import numpy as np
import pytest
from scipy.signal import welch

from ssaid_core.errors import InputError
from ssaid_core.simulation.noise import flicker_noise, shared_noise, white_noise


@pytest.mark.parametrize(("noise", "spectral_index"), [(white_noise, 0), (flicker_noise, -1)])
def test_size_spectrum_and_seed(noise, spectral_index):
    series = noise(50_000, sigma=2.5, seed=3)
    frequencies, power = welch(series, nperseg=1024)
    assert np.polyfit(np.log(frequencies[2:-1]), np.log(power[2:-1]), 1)[0] == pytest.approx(spectral_index, abs=0.05)
    assert series.std() == pytest.approx(2.5, rel=0.02)
    assert (series == noise(50_000, sigma=2.5, seed=3)).all() and (series != noise(50_000, sigma=2.5)).all()


def test_shared_noise_fades_with_distance():
    # The same site twice, then sites 1,000 and 10,000 km away, across the 180th meridian.
    series = shared_noise(50_000, [0, 0, 0, 0], [179, 179, -172, -91], sigma=2)
    np.testing.assert_allclose(np.corrcoef(series)[0], [1, 1, np.exp(-1), 0], atol=0.06)
    np.testing.assert_allclose(series.std(axis=1), 2, rtol=0.05)


@pytest.mark.parametrize("options", [{"days": 0}, {"days": 9, "sigma": -1}, {"days": 9, "seed": -1}])
def test_impossible_noise_is_refused(options):
    with pytest.raises(InputError, match="days|sigma|seed"):
        flicker_noise(**options)
