"""Confirmed pairs that meet in time and are connected in space are one event."""

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from ssaid_core.arrays import Floats, Integers
from ssaid_core.geography import centre_of, distance_km
from ssaid_core.preparation.network import CleanNetwork
from ssaid_core.runs.tables import EVENTS
from ssaid_core.settings.regions import Region

_LINK_RADII = 3  # a small event confirms few stations, which may lie at opposite ends of it


def group_into_events(
    candidates: pd.DataFrame, network: CleanNetwork, region: Region
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The candidates with their `event`, and the events, numbered from 1 in order of time."""
    pairs = candidates[candidates.confirmed]
    rows = pairs.station.map(network.rows).to_numpy(int)
    pairs = pairs.assign(
        latitude=network.latitudes[rows],
        longitude=network.longitudes[rows],
        first=pairs.start.to_numpy("datetime64[D]").astype(int),
        last=pairs.end.to_numpy("datetime64[D]").astype(int),
    )
    pairs = pairs[pairs.latitude.notna()].sort_values("first", kind="stable")
    groups = [members for _, members in pairs.groupby(_components(pairs, region))]
    described = sorted(((_event(members), members.index) for members in groups), key=lambda item: item[0]["start"])
    numbers = pd.Series(pd.NA, index=candidates.index, dtype="Int64")
    for number, (event, members) in enumerate(described, start=1):
        event["event"] = numbers[members] = number
    return candidates.assign(event=numbers), EVENTS.from_rows(event for event, _ in described)


def _components(pairs: pd.DataFrame, region: Region) -> Integers:
    """A label for each pair; they are sorted by their first day."""
    latitudes, longitudes = pairs.latitude.to_numpy(), pairs.longitude.to_numpy()
    # Displacements are means over w days, so one event lifts the scores of pairs that just miss each other.
    stops = np.searchsorted(pairs["first"], pairs["last"] + region.averaging_days, side="right")
    ones, others = [], []
    for one, stop in enumerate(stops):
        apart_km = distance_km(latitudes[one], longitudes[one], latitudes[one:stop], longitudes[one:stop])
        linked = one + np.flatnonzero(apart_km <= _LINK_RADII * region.neighbour_radius_km + 1e-6)
        ones += [one] * linked.size
        others += linked.tolist()
    if not ones:
        return np.zeros(0, dtype=int)
    links = coo_array((np.ones(len(ones)), (ones, others)), shape=(len(pairs), len(pairs)))
    return connected_components(links, directed=False)[1]


def _event(members: pd.DataFrame) -> dict:
    weights = members.station_score.fillna(1).clip(lower=1).to_numpy()
    latitude, longitude = centre_of(members.latitude, members.longitude, weights)
    # Quartiles follow an event that migrates, and ignore a stray pair.
    return {
        "start": np.datetime64(_weighted_quantile(members["first"].to_numpy(), weights, 0.25), "D"),
        "end": np.datetime64(_weighted_quantile(members["last"].to_numpy(), weights, 0.75), "D"),
        "stations": members.station.nunique(),
        "score": members.score.max(),
        "p_tilde": members.p_tilde.max(),
        "latitude": round(latitude, 4),
        "longitude": round(longitude, 4),
        "note": "",
    }


def _weighted_quantile(days: Integers, weights: Floats, share: float) -> int:
    return int(np.quantile(days, share, weights=weights, method="inverted_cdf"))
