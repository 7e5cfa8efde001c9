"""What SSAID finds on five real networks, and how events planted in their noise come back.

python benchmarks/real_networks.py DATA_FOLDER [--only PART...] [--seed N]

The folder holds chile/, taiwan/, cascadia/, hikurangi/, japan/ and earthquakes/, as docs/accuracy.md describes them.
"""

import argparse
import warnings
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from ssaid_core import InputError, RunSettings, clean_network, find_events, invert_fault, invert_slip, read_inputs
from ssaid_core.earth.geography import distance_km
from ssaid_core.simulation.planting import PlantedEvent, fault_on_interface, plant

SERIES = {
    "chile": "chile/series.csv.gz",
    "taiwan": "taiwan/series_moved.csv.gz",
    "cascadia": "cascadia/series",
    "gisborne": "hikurangi/series.csv",
    "japan": "japan/series.csv",
}
# Earthquakes of magnitude 6.3 to 7.1 that a detector can take for slow slip, with their latitudes.
CHILES_EARTHQUAKES = {
    "2006-04-30": -27.1,
    "2012-03-25": -35.2,
    "2013-01-30": -28.1,
    "2013-10-31": -30.3,
    "2014-08-23": -32.7,
    "2015-11-07": -30.9,
    "2016-02-10": -30.6,
    "2016-02-22": -30.4,
}
TAIWANS_EARTHQUAKES = ("2006-12-26", "2010-03-04", "2016-02-05")
CASCADIAS_YEARS = RunSettings(start="2008-01-01", end="2016-12-31")
SLACK = pd.Timedelta(days=3)


@cache
def inputs_of(name, listed=True):
    quakes = "taiwan/earthquakes_moved.csv" if name == "taiwan" else "earthquakes/usgs_m6.csv"
    return read_inputs(DATA / SERIES[name], earthquakes=DATA / quakes if listed else None)


def found(name, listed, planted=()):
    inputs = inputs_of(name, listed)
    inputs = replace(inputs, stations=plant(inputs.stations, planted))
    return find_events(clean_network(inputs, CASCADIAS_YEARS if name == "cascadia" else None))


def during(events, start, end):
    return [one for one in events if one.start <= pd.Timestamp(end) + SLACK and one.end >= pd.Timestamp(start) - SLACK]


def cleaning_of(events):
    cleaned = events.network.cleaned
    scatter_mm = np.nanstd(cleaned.positions_mm[:, :, :2], axis=1).max(axis=1)
    afterslip_mm = cleaned.earthquakes.afterslip_mm.max()
    return f"scatter {scatter_mm.min():.1f} to {scatter_mm.max():.1f} mm; afterslip up to {afterslip_mm:.0f} mm"


def listing(events):
    flagged = sum("may be an earthquake" in one.note for one in events)
    return f"{len(events)} events, {flagged} of which may be earthquakes; {len(events.disturbances)} disturbances"


def chile(_):
    for listed in (True, False):
        events = found("chile", listed)
        print(f"Chile, list {listed}: {listing(events)}; {cleaning_of(events)}")
        for one in events:
            quakes = [
                date
                for date, latitude in CHILES_EARTHQUAKES.items()
                if during([one], date, date) and abs(one.centroid_latitude - latitude) < 2.5
            ]
            print(f"  {one} {'COINCIDES with ' + ', '.join(quakes) if quakes else ''}")


def taiwan(_):
    for listed in (True, False):
        print(f"Taiwan, list {listed}: {listing(found('taiwan', listed))}")


def japan(_):
    for listed in (True, False):
        events = found("japan", listed)
        print(f"Japan, list {listed}: {listing(events)}; {cleaning_of(events)}")


def gisborne(_):
    clear = pd.read_csv(DATA / "hikurangi/clear_events.csv")
    for listed in (True, False):
        events = found("gisborne", listed)
        earthquake, *ramps = (during(events, one.start, one.end) for one in clear.itertuples())
        once = sum(len(own) == 1 for own in ramps)
        print(f"Gisborne, list {listed}: {sum(map(bool, ramps))} of {len(ramps)} ramps, {once} once; {listing(events)}")
        print(f"  December 2007: {earthquake or 'no event'}")


def cascadia(_):
    for listed in (True, False):
        events, rows = found("cascadia", listed), []
        for known in pd.read_csv(DATA / "cascadia/known_events.csv").itertuples():
            for one in (own := during(events, known.start, known.end)):
                fault = invert_fault(events.network, one)
                row = {
                    "published": known.start,
                    "its mw": known.mw,
                    "rows": len(own),
                    "start": one.start,
                    "end": one.end,
                }
                row |= {"score": one.score, "mw": fault.mw, "low": fault.mw_low, "high": fault.mw_high}
                rows.append(row | {"depth": fault.depth_km, "flagged": "earthquake" in one.note})
        table = pd.DataFrame(rows)
        errors = (table.mw - table["its mw"]).abs()
        print(f"Cascadia, list {listed}: {listing(events)}; Mw {errors.mean():.2f} off, {errors.max():.2f} at most")
        print(table.to_string(index=False, float_format="{:.2f}".format))


def planted_in(name, plan, random):
    """`plan` has each event's Mw, days and start. Each lies under a station, drawn by lot, where the interface is
    15 to 45 km deep."""
    network = clean_network(inputs_of(name), CASCADIAS_YEARS if name == "cascadia" else None)
    places = np.column_stack([network.cleaned.latitudes, network.cleaned.longitudes])
    depths_km = network.interface.depth_km(*places.T)
    places, planted = places[(depths_km > 15) & (depths_km < 45)], []
    for mw, days, start in plan:
        size = 0.55 if mw > 6.9 else 1.0  # long-term slip is more compact
        fault = fault_on_interface(network.interface, network.settings.region, *random.choice(places), mw, size)
        planted.append(PlantedEvent(fault, np.datetime64(start), np.datetime64(start) + np.timedelta64(days, "D")))
    events = found(name, True, planted)
    return [outcome(events, one) for one in planted]


def outcome(events, planted):
    days, mw = (planted.end - planted.start).astype(int), planted.fault.mw
    own = [one for one in during(events, planted.start, planted.end) if one.duration_days > days / 6]
    row = {"start": planted.start, "days": days, "rows": len(own)}
    if not own:
        return row
    event = max(own, key=lambda one: one.score)
    fault = invert_fault(events.network, event)
    try:
        history_error = invert_slip(events.network, event).mw - mw
    except InputError:
        history_error = np.nan
    place = planted.fault.latitude, planted.fault.longitude
    return row | {
        "error": fault.mw - mw,
        "history_error": history_error,
        "km": distance_km(fault.latitude, fault.longitude, *place),
        "ratio": event.duration_days / days,
        "width": fault.mw_high - fault.mw_low,
        "holds_mw": fault.mw_low <= mw <= fault.mw_high,
        "holds_days": event.duration_days_low <= days <= event.duration_days_high,
        "holds_start": event.start_earliest <= planted.start <= event.start_latest,
        "holds_end": event.end_earliest <= planted.end <= event.end_latest,
    }


def summary(title, rows):
    table = pd.DataFrame(rows)
    seen = table.dropna(subset="error")
    right = (table.rows == 1) & (table.error.abs() <= 0.15) & table.ratio.between(0.5, 2)
    holds = seen.filter(like="holds").astype(float).mean().round(2).to_dict()
    print(
        f"{title}: {len(table)} planted, {len(seen)} found, {(table.error.abs() <= 0.2).sum()} within 0.2 Mw; "
        f"{right.sum()} once, within 0.15 Mw and a factor of 2 in duration. "
        f"Median Mw error {seen.error.abs().median():.2f} "
        f"(history's {seen.history_error.abs().median():.2f}, {(seen.history_error.abs() <= 0.15).sum()} within 0.15), "
        f"place {seen.km.median():.0f} km, Mw interval {seen.width.median():.2f} wide; {holds}",
        flush=True,
    )
    print(table[~right].filter(["start", "days", "rows", "error", "ratio"]).to_string(index=False, header=False))


def some_day_of(year, random):
    return np.datetime64(f"{year}-01-01") + np.timedelta64(random.integers(250), "D")


def across_earthquakes(random):
    across, clear = [], []
    for run in range(20):
        days = random.integers(10, 31, 6).tolist()
        starts = [
            np.datetime64(date) - round(own * random.uniform(0.3, 0.7))
            for date, own in zip(TAIWANS_EARTHQUAKES, days, strict=False)
        ]
        starts += [some_day_of(year, random) for year in ((2008, 2012, 2014), (2009, 2011, 2017))[run % 2]]
        rows = planted_in("taiwan", [(6.4, *one) for one in zip(days, starts, strict=True)], random)
        across, clear = across + rows[:3], clear + rows[3:]
    summary("Taiwan, Mw 6.4 across earthquakes", across)
    summary("Taiwan, Mw 6.4 clear of them", clear)


def durations(random):
    rows, years = [], (2008, 2009, 2011, 2013, 2014, 2017)
    for _ in range(5):
        days = random.permutation([5, 10, 20, 40, 70, 100]).tolist()
        rows += planted_in(
            "taiwan", [(6.45, own, some_day_of(year, random)) for own, year in zip(days, years, strict=True)], random
        )
    summary("Taiwan, Mw 6.45 in 5 to 100 days", rows)
    rows = []
    for first, second in ((180, 730), (365, 365), (120, 550)):
        rows += planted_in(
            "taiwan", [(7, first, some_day_of(2008, random)), (7, second, some_day_of(2012, random))], random
        )
    summary("Taiwan, Mw 7 in 120 to 730 days", rows)
    rows, quiet = [], ("2008-10-15", "2010-02-01", "2011-02-01", "2012-02-15", "2013-03-15", "2015-05-01")
    for _ in range(2):
        days = random.permutation([5, 7, 10, 14, 20, 30]).tolist()
        starts = [np.datetime64(date) + np.timedelta64(random.integers(40), "D") for date in quiet]
        rows += planted_in("cascadia", [(6.45, *one) for one in zip(days, starts, strict=True)], random)
    summary("Cascadia's quiet spells, Mw 6.45 in 5 to 30 days", rows)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    parts = {one.__name__: one for one in (chile, taiwan, japan, gisborne, cascadia, across_earthquakes, durations)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    parser.add_argument("--seed", type=int, default=32_000)
    arguments = parser.parse_args()
    DATA = arguments.data
    for name in arguments.only:
        parts[name](np.random.default_rng(arguments.seed))
