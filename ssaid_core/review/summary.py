"""A run in a few plain sentences, and its catalogue, for the terminal, the pages and the report."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ssaid_core.earth.geography import latitude_text, longitude_text
from ssaid_core.events.context import published_in_reach, published_matches
from ssaid_core.legacy.false_count import expected_false
from ssaid_core.notices import counted
from ssaid_core.review.reviewed import Reviewed
from ssaid_core.runs.folder import Run
from ssaid_core.slip.migration import RESOLVED
from ssaid_core.tables import LONG_TERM, REVIEWER

MISFIT_SIGMAS = 3.0
_DOUBTFUL_CHANCE = 0.05  # of being noise: the customary level
P_TILDE_WARNING = (
    "The paper's p̃ is not a probability: it calls most pairs in pure noise “probable”. "
    "Judge a pair by its score, which is in standard deviations of the network's own noise."
)
MEASURES_EXPLAINED = (
    "Brackets hold 95% intervals. The place and depth are those of the middle of the slip. An event without a fault "
    "has only the scan's rough Mw, place and depth, with no interval."
)
PARAMETER_TITLES = {
    "mw": "Mw",
    "latitude": "Latitude (°)",
    "longitude": "Longitude (°)",
    "depth_km": "Depth (km)",
    "length_km": "Length (km)",
    "width_km": "Width (km)",
    "slip_mm": "Slip (mm)",
    "slip_azimuth": "Slip azimuth (°)",
    "rake": "Rake (°)",
    "strike": "Strike (°)",
    "dip": "Dip (°)",
}


def headline(run: Run, events: pd.DataFrame) -> str:
    analysed = run.windows.station[run.windows.skipped == ""].nunique()
    kinds = {"long-term": (events.kind == LONG_TERM).sum(), "by a reviewer": (events.found_by == REVIEWER).sum()}
    among = ", ".join(f"{count} {kind}" for kind, count in kinds.items() if count)
    words = (
        f"{counted(len(events), 'event')}{f' ({among})' * bool(among)} at "
        f"{counted(analysed, 'station')}, {run.windows.start.min():%Y-%m-%d} to {run.windows.end.max():%Y-%m-%d}."
    )
    words = "Provisional: " * run.is_provisional + words
    if len(rates := events.false_discovery_rate.dropna()):
        count = events.chance_false.sum() if events.chance_false.notna().any() else expected_false(rates)
        words += f" Expected to be false: {'under 0.1' if count < 0.1 else f'about {count:.1f}'}."
    if run.catalogue is not None and len(known := published_in_reach(run.catalogue, run.network)):
        detected = events[events.found_by != REVIEWER]
        found = {label for _, event in detected.iterrows() for label in published_matches(event, known).index}
        words += f" {len(found)} of {counted(len(known), f'{known_word(run)} event')} found."
    return words


def known_word(run: Run) -> str:
    """For the events of the run's catalogue."""
    return "planted" if run.manifest.simulated else "published"


def caption(run: Run, title: str, start: Any = None, end: Any = None, mw: float = np.nan) -> str:
    """What a saved figure carries. Without dates it takes the run's."""
    start, end = (run.windows.start.min(), run.windows.end.max()) if start is None else (start, end)
    size = f", Mw {mw:.2f}" * pd.notna(mw)
    title += " (provisional)" * run.is_provisional
    return f"{title}{' (simulated)' * run.manifest.simulated}<br>{start:%Y-%m-%d} to {end:%Y-%m-%d}{size}"


def event_caption(run: Run, event: Any) -> str:
    """A rough Mw is left out, since a saved figure would pass it off as measured."""
    return caption(run, f"Event {event.event}", event.start, event.end, np.nan if is_rough(event) else event.mw)


def doubt_about(event: Any) -> str:
    """In a few words, the chief reason to look at an event before the others. Empty if there is none."""
    if event.changed:
        return "changed since its verdict"
    if event.chance_false >= _DOUBTFUL_CHANCE:
        return "may be noise"
    for words in ("may be an earthquake", "may be afterslip", "one site only", "clear at no single station"):
        if words in event.note:
            return words
    return "unexpected direction" if pd.notna(event.fault_accepted) and not event.fault_accepted else ""


def is_rough(event: Any) -> bool:
    """Whether its Mw is only the scan's estimate, which has no interval."""
    return bool(pd.notna(event.mw) and pd.isna(event.mw_low))


def magnitude_words(event: Any) -> str:
    if pd.isna(event.mw):
        return ""
    if is_rough(event):
        return f"{event.mw:.1f} (rough)"
    return f"{event.mw:.2f} ({event.mw_low:.2f}–{event.mw_high:.2f})"


def duration_words(event: Any) -> str:
    """In days."""
    days = f"{(event.end - event.start).days:,}"
    if pd.isna(event.duration_days_low):
        return days
    return f"{days} ({event.duration_days_low:,.0f}–{event.duration_days_high:,.0f})"


def place_words(event: Any) -> str:
    """Of its slip, or of its stations where that is not known."""
    if pd.notna(event.centroid_latitude):
        return f"{latitude_text(event.centroid_latitude, '.2f')} {longitude_text(event.centroid_longitude, '.2f')}"
    if pd.notna(event.latitude):
        return f"near {latitude_text(event.latitude, '.1f')} {longitude_text(event.longitude, '.1f')}"
    return ""


def event_label(event: Any, noun: str = "Event") -> str:
    """What a figure says of an event under the pointer."""
    size = f"<br>Mw {magnitude_words(event)}" if pd.notna(event.mw) else ""
    return f"{noun} {event.event}<br>{event.start:%Y-%m-%d} to {event.end:%Y-%m-%d}{size}"


def with_words(events: pd.DataFrame) -> pd.DataFrame:
    """For a table that people read: with the columns `mw_words`, `duration_words` and `place_words`."""
    rows = list(events.itertuples())
    makers = {"mw_words": magnitude_words, "duration_words": duration_words, "place_words": place_words}
    return events.assign(**{name: [words(row) for row in rows] for name, words in makers.items()})


def direction_words(fault: pd.Series) -> str:
    """The outcome of a fault's test. Its column is `accepted`, but on a page only a reviewer accepts or rejects."""
    return "expected direction" if fault.accepted else "unexpected direction"


def evidence(run: Run, candidates: pd.DataFrame, weak_events: pd.DataFrame) -> str:
    if run.is_provisional:
        return f"The scan gives {counted(len(candidates), 'pair')}. The vote's are still to come."
    voted = candidates[candidates.origin.isin(["slopes", "sic"])]
    words = f"Of the vote's {counted(len(voted), 'pair')}, p̃ calls {(voted.category == 'probable').sum():,} probable"
    if run.settings.as_paper:
        return f"{words}."
    passes = candidates.get("passes", candidates.confirmed) & (candidates.origin != REVIEWER)
    added = (passes & candidates.origin.isin(["stack", LONG_TERM])).sum()
    by_reviewers = (candidates.confirmed & ~passes).sum()
    words += f" and the score confirms {passes[voted.index].sum():,}."
    words += f" The {'stack' if run.manifest.format == 1 else 'scan'} adds {added:,}." * bool(added)
    words += f" Reviewers add {by_reviewers:,}." * bool(by_reviewers)
    return words + f" Below the cut: {counted(len(weak_events), 'weaker candidate')}." * bool(len(weak_events))


def detectability_sentence(reviewed: Reviewed) -> str:
    return (
        "The smallest compact, short-term event that the scan would report half the time, on a usual day, at a "
        f"false-discovery rate of {reviewed.detectability_scoring.false_discovery_rate:g}. "
        f"It is Mw {reviewed.detectability.smallest_mw.min():.1f} at best. "
        "The record's first and last week are blind."
    )


def migration_sentence(history: pd.Series) -> str:
    """For a row of the slip table."""
    words = (
        f"The slip history gives the other estimate of its size, Mw {history.mw:.2f}; the catalogue's is the fault's. "
        f"It slipped for {history.duration_days:.0f} days over {history.area_km2:,.0f} km², "
        f"by up to {history.peak_slip_mm:.0f} mm. "
    )
    if history.migration == RESOLVED:
        words += (
            f"It travelled towards {history.azimuth:.0f}° ({history.azimuth_low % 360:.0f}° to "
            f"{history.azimuth_high % 360:.0f}°) at {history.speed_km_per_day:.2g} km a day "
            f"({history.speed_km_per_day_low:.2g} to {history.speed_km_per_day_high:.2g})."
        )
    else:
        words += "Its migration is not resolved."
    tremor = f" Its centre lay a median of {history.tremor_distance_km:.0f} km from the same days' tremor."
    return f"{words}{tremor * pd.notna(history.tremor_distance_km)} {history.note}".strip()


def false_event_sentence(surrogate_events: list[int]) -> str:
    if not surrogate_events:
        return ""
    return (
        f"Noise like this network's gives about {np.mean(surrogate_events):.2g} false events in such a run "
        f"({sum(surrogate_events)} in {counted(len(surrogate_events), 'surrogate')})."
    )


def events_with_faults(events: pd.DataFrame, faults: pd.DataFrame) -> pd.DataFrame:
    """Each event with its fault's fit, and the notes of both."""
    columns = ["event", "variance_reduction", "accepted", "note"]
    joined = events.merge(faults[columns].dropna(subset="event"), on="event", how="left", suffixes=("", "_fault"))
    joined["note"] = (joined.note + " " + joined.pop("note_fault").fillna("")).str.strip()
    return joined


def fault_intervals(fault: pd.Series) -> list[dict[str, str]]:
    """Rows of a table, keyed by heading."""
    rows = []
    for name, title in PARAMETER_TITLES.items():
        digits = {"mw": 2, "latitude": 2, "longitude": 2, "depth_km": 1, "dip": 1}.get(name, 0)
        best, median, low, high = (f"{fault[name + part]:.{digits}f}" for part in ("", "_median", "_low", "_high"))
        rows.append({"Parameter": title, "Best": best, "Median": median, "95% interval": f"{low} to {high}"})
    return rows


def misfitting_stations(arrays: Mapping[str, Any]) -> list[str]:
    """Among a fault's, the worst first."""
    misfits = np.nan_to_num(np.abs(arrays["observed_mm"] - arrays["modelled_mm"]) / arrays["sigma_mm"]).max(axis=1)
    return [str(arrays["stations"][row]) for row in np.argsort(-misfits) if misfits[row] > MISFIT_SIGMAS]


def fault_quality(fault: pd.Series) -> str:
    return (
        f"Explains {fault.variance_reduction:.0%} of the variance at {counted(fault.stations, 'station')}. "
        f"R-hat {fault.r_hat:.3f}, {fault.effective_samples:,} effective samples."
    ) + f" {fault.azimuth_share:.0%} of the posterior slips in the expected directions." * pd.notna(fault.azimuth_share)
