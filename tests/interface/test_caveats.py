"""What a run says of its own limits, and the checks that stand behind it."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from ssaid_core import RunSettings, simulate_network
from ssaid_core.confidence.judge import judge_pairs
from ssaid_core.confidence.surrogates import surrogate
from ssaid_core.events.survey import MAY_BE_SUDDEN
from ssaid_core.preparation.cleaning import clean_network
from ssaid_core.review.summary import doubt_about
from ssaid_core.settings.options import settings_with
from tests.interface.scanning import found_in

NANKAI = RunSettings("nankai")


def test_a_surrogate_is_as_noisy_as_its_network_with_and_without_the_jitter():
    network = clean_network(simulate_network(stations=16, days=300, magnitudes=(), shared_mm=3, seed=1).inputs, NANKAI)
    copy = surrogate(network, pd.DataFrame(), NANKAI.region, seed=1)
    assert network.noise.jitter_mm[..., :2].astype(float).std() > 1
    for jitter_mm in (0, copy.noise.jitter_mm):
        real_mm, copied_mm = (
            np.nanstd(np.diff(one.positions_mm - jitter_mm, axis=1), axis=(0, 1)) for one in (network, copy)
        )
        np.testing.assert_allclose(copied_mm, real_mm, rtol=0.1)


@pytest.mark.parametrize(
    ("changes", "where"),
    [
        ({}, None),
        ({"end": "2009-01-01"}, "at any station,"),
        ({"cleaning.excluded_periods": "S0002:2008-01-01:2009-01-01"}, "at S0002,"),
        ({"end": "2009-01-01", "cleaning.seasonal": False}, None),
    ],
)
def test_a_note_says_where_the_record_is_too_short_for_seasons(changes, where):
    inputs = simulate_network(stations=4, days=1200, magnitudes=(), seed=1).inputs
    network = clean_network(inputs, settings_with({"region.name": "nankai"} | changes))
    notes = [one for one in network.notices if one.topic == "seasons"]
    assert [(one.level, where in one.message) for one in notes] == ([("note", True)] if where else [])


def test_an_event_that_no_station_confirms_is_doubtful():
    inputs = simulate_network(stations=9, days=200, magnitudes=(6.6,), seed=2).inputs
    settings = settings_with({"region.name": "nankai", "scoring.station_threshold": 20.0})
    events = found_in(inputs, settings).to_frame()
    event = events.assign(changed=False).loc[events.score.idxmax()]
    assert event.sites == 0 and "one site only" not in event.note
    event["note"] = event.note.replace(MAY_BE_SUDDEN, "")  # four days of slip may be, and that doubt would come first
    assert doubt_about(event) == "clear at no single station"


@pytest.mark.parametrize("missing", [slice(0, 150), slice(40, 150)])
@pytest.mark.parametrize("absent", [1, 2])
def test_a_site_is_represented_by_its_station_that_has_data(absent, missing):
    network = clean_network(simulate_network(stations=3, days=200, magnitudes=(), seed=3).inputs, NANKAI)
    network = replace(network, latitudes=np.array([33.0, 33.1, 33.1]), longitudes=np.full(3, 133.0))
    network.positions_mm[absent, missing] = np.nan
    present, pair = 3 - absent, [(90, 96)]
    measures = judge_pairs(network, {0: pair, present: pair}, {}, NANKAI)
    (own,), (other,) = measures[0], measures[present]
    assert np.isnan(own["lone_score"])
    assert own["neighbour_score"] == pytest.approx((own["station_score"] + other["station_score"]) / 2, abs=0.011)
