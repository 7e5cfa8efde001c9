"""False and missed events, and slip histories, on simulated networks.

python benchmarks/network_accuracy.py [--only PART...] [--scale SHARE] [--first-seed N]
"""

import argparse
import itertools
import warnings

import numpy as np
import pandas as pd
from scipy import stats

from ssaid_core import clean_network, find_events, invert_fault, invert_slip, simulate_network
from ssaid_core.earth.geography import distance_km

NINE_YEARS = 3287


def found_in(network):
    return find_events(clean_network(network.inputs))


def matches(events, network):
    """Each planted event that was found, with the strongest event that matches it."""
    for planted in network.truth.itertuples():
        if own := [one for one in events if one.catalogue_start == planted.start]:
            yield planted, max(own, key=lambda one: one.score)


def noise(seeds):
    for stations, days, count in ((9, 300, 40), (36, 547, 40), (36, NINE_YEARS, 10)):
        for snow_share in (0, 0.2):
            options = {"stations": stations, "days": days, "snow_share": snow_share, "magnitudes": ()}
            counts = [len(found_in(simulate_network(seed=seed, **options))) for seed in seeds(count)]
            print(f"{options}: an event in {np.count_nonzero(counts)} of {len(counts)}", flush=True)


def sensitivity(seeds):
    for mw, shared_mm in ((6.3, 0.7), (6.05, 0), (6.05, 0.7), (5.9, 0), (5.9, 0.7), (5.8, 0)):
        longer_days, planted, others, stated, smallest = [], 0, 0, 0.0, []
        for seed in seeds(20):
            network = simulate_network(magnitudes=(mw,) * 4, shared_mm=shared_mm, seed=seed)
            events = found_in(network)
            found = [event.duration_days - (one.end - one.start).days for one, event in matches(events, network)]
            longer_days += found
            planted, others = planted + 4, others + len(events) - len(found)
            stated += sum(event.chance_false for event in events)
            smallest += [mapped_mw(events.detectability, one) for one in network.truth.itertuples()]
        print(
            f"Mw {mw}, {shared_mm} mm shared: {len(longer_days)} of {planted} found, {others} others ({stated:.1f} "
            f"stated); durations {np.mean(longer_days):+.1f} days off; the map says Mw {np.median(smallest):.2f}",
            flush=True,
        )


def calibration(seeds):
    """Patchy events around the limit of detection, where false and true ones mix."""
    for snow_share in (0, 0.2):
        tables = []
        for seed in seeds(30):
            magnitudes = np.random.default_rng(seed).uniform(5.7, 6.2, 12)
            network = simulate_network(days=1460, magnitudes=magnitudes, patchy=True, snow_share=snow_share, seed=seed)
            events = found_in(network)
            every = pd.concat([events.to_frame(), events.weak.to_frame()]).sort_values("score", ascending=False)
            tables.append(every.assign(false=every.catalogue_start.isna() | every.catalogue_start.duplicated()))
        every = pd.concat(tables)
        for cut in (0.05, 0.1, 0.2):
            kept = every[every.false_discovery_rate <= cut]
            stated = kept.chance_false.sum()
            low, high = stats.poisson.interval(0.95, stated)
            print(
                f"Snow {snow_share}, cut {cut}: {len(kept)} events, {kept.false.sum()} false, {stated:.1f} stated "
                f"(95% range {low:.0f} to {high:.0f})",
                flush=True,
            )


def histories(seeds):
    for options in (
        {"region": "cascadia", "stations": 64, "magnitudes": (6.6, 6.6), "migrating": True, "patchy": True},
        {"magnitudes": (6.5, 6.5), "migrating": True, "patchy": True},
        {"magnitudes": (6.3, 6.3)},
    ):
        rows = []
        for seed in seeds(10):
            network = simulate_network(seed=seed, **options)
            events = found_in(network)
            for planted, event in matches(events, network):
                fault, slip = invert_fault(events.network, event), invert_slip(events.network, event)
                speed_ratio = slip.speed_km_per_day / getattr(planted, "speed_km_per_day", np.nan)
                row = {"fault": fault.mw - planted.mw, "history": slip.mw - planted.mw}
                rows.append(row | {"resolved": slip.migration == "resolved", "near": abs(speed_ratio - 1) <= 0.3})
        found = pd.DataFrame(rows)
        within = (found[["fault", "history"]].abs() <= 0.1001).sum().to_dict()
        print(
            f"{options}: {len(found)} found; Mw within 0.1: {within}; migration resolved in {found.resolved.sum()}, "
            f"with the speed within 30% in {found.near.sum()}",
            flush=True,
        )


def long_term(seeds):
    for mw, duration, days in ((6.5, 180, 1460), (6.8, 365, 2190), (7.0, 730, NINE_YEARS)):
        counts = []
        for seed in seeds(5):
            network = simulate_network(
                days=days, magnitudes=(6.1,) * (days // 200), long_term_mw=mw, long_term_days=duration, seed=seed
            )
            events, (*short, long) = found_in(network), network.truth.itertuples()
            found = {planted.start: event for planted, event in matches(events, network)}
            during = [one.start in found for one in short if long.start <= one.start <= long.end]
            right = long.start in found and duration / 2 <= found[long.start].duration_days <= 2 * duration
            counts.append((1, right, len(during), sum(during), len(events), len(events) - len(found)))
        names = ["planted", "found within a factor of 2", "short-term during it", "of those found", "events", "others"]
        print(
            f"Mw {mw} in {duration} days:", dict(zip(names, np.sum(counts, axis=0).tolist(), strict=True)), flush=True
        )


def mapped_mw(detectability, event):
    apart_km = distance_km(event.latitude, event.longitude, detectability.latitude, detectability.longitude)
    return detectability.smallest_mw.iloc[np.argmin(apart_km)]


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    parts = {part.__name__: part for part in (sensitivity, calibration, histories, long_term, noise)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    parser.add_argument("--scale", type=float, default=1, help="of the number of networks")
    parser.add_argument("--first-seed", type=int, default=70_000)
    arguments = parser.parse_args()
    for name in arguments.only:
        fresh = itertools.count(arguments.first_seed + 1000 * list(parts).index(name))
        parts[name](lambda count, fresh=fresh: list(itertools.islice(fresh, max(round(count * arguments.scale), 1))))
