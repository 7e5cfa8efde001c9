"""From stations to a cleaned network: drop the bad days, fit each trajectory model, and subtract it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ssaid_core import robust
from ssaid_core.arrays import Flags, Floats
from ssaid_core.errors import InputError
from ssaid_core.inputs import Inputs, Station
from ssaid_core.notices import Notice
from ssaid_core.preparation import masking
from ssaid_core.preparation.clean_network import CleanNetwork, Trajectories
from ssaid_core.preparation.cleaning_notices import cleaning_notices
from ssaid_core.preparation.daily_grid import is_directed, on_timeline, projection_of, rough_line, timeline
from ssaid_core.preparation.earthquakes import listed_offsets, listed_radius_km
from ssaid_core.preparation.offset_tables import earthquakes_table, steps_table
from ssaid_core.preparation.steps import StepSearch
from ssaid_core.settings.cleaning import SEASONAL_LEAST_DAYS, CleaningSettings
from ssaid_core.settings.run import RunSettings
from ssaid_core.tables import MASKED, STEPS
from ssaid_core.trajectory.model import Offset, motion_mm
from ssaid_core.trajectory.noise import Noise, estimate_noise, rough_noise

_PAPER_MEAN_DAYS = 10
_PAPER_SIGMAS = 4.0
_AS_PAPER = Notice(
    "note",
    "cleaning",
    "Cleaned as in the paper: unlisted steps, afterslip, bad periods and seasons were not looked for.",
    "List every earthquake and antenna change with --offsets, or run without --as-paper.",
)


def clean_network(inputs: Inputs, settings: RunSettings) -> CleanNetwork:
    cleaning = settings.cleaning
    stations = _included_stations(inputs, cleaning)
    network = _gridded(stations, settings)
    if settings.as_paper:
        return _cleaned_as_paper(network, stations, inputs, cleaning)
    rows, place = range(len(stations)), (network.latitudes, network.longitudes)
    listed = listed_offsets(network, stations, inputs, cleaning.offsets)
    first_noise = rough_noise(network.positions_mm)
    masks = _Masks(network, cleaning)
    _drop_bad_days(network, stations, first_noise, listed, masks)

    seasons = [_seasons_of(network, row, cleaning) for row in rows]
    search = StepSearch(network, first_noise, seasons, listed)
    search.search(rows)
    if cleaning.bad_periods:
        search.search(_mask_excursions(search, masks))
    for row in rows:
        search.find_earlier_afterslip(row)

    search.learn_earthquake_priors()
    offsets, residuals_mm, days = [], np.empty_like(network.positions_mm), np.arange(network.dates.size)
    for row in rows:
        network.seasonal_mm[row], fitted, slip_mm = search.fit(row).estimates()
        fitted = sorted(fitted, key=lambda offset: offset.day)
        offsets.append([replace(one, removed=_is_removed(one, cleaning, masks.trusted[row])) for one in fitted])
        network.positions_mm[row] -= network.seasons @ network.seasonal_mm[row]
        residuals_mm[row] = network.positions_mm[row] - motion_mm(fitted, days) - slip_mm
        network.positions_mm[row] -= motion_mm([offset for offset in offsets[row] if offset.removed], days)
    if cleaning.reference_stations:
        _remove_common_mode(network, cleaning.reference_stations)
        residuals_mm[network.directed] -= network.common_mode_mm
    noise = estimate_noise(residuals_mm, *place)
    for row in rows:  # the network's jitter hid these
        wild = masking.find_outliers(residuals_mm[row] - noise.jitter_mm[row], noise, row)
        network.positions_mm[row, wild] = np.nan
        network.outliers[row] |= wild[:, 0]
    network = replace(network, trajectories=Trajectories(noise, offsets))
    network = replace(network, steps=steps_table(network), earthquakes=earthquakes_table(network), masked=masks.table())
    if not cleaning.outliers:  # steps are always judged without outliers, or a spike would pass for one
        for row, station in enumerate(stations):
            raw_mm = on_timeline(station, network.dates, cleaning.excluded_periods)
            network.positions_mm[row] = np.where(masks.reasons[row, :, None], np.nan, raw_mm - network.removed_mm(row))
        network.outliers[:] = False
    for row in rows:
        _remove_trend(network, row)
    too_short = [network.names[row] for row in rows if cleaning.seasonal and seasons[row] is None]
    notices = cleaning_notices(network, inputs, search.gap_jumps, np.count_nonzero(masks.reasons, axis=1), too_short)
    return replace(network, notices=notices)


class _Masks:
    """Drops bad periods from a network's positions, and keeps the reasons."""

    def __init__(self, network: CleanNetwork, cleaning: CleaningSettings) -> None:
        self._network, self.wanted = network, cleaning.bad_periods
        self.reasons = np.zeros(network.outliers.shape, dtype=np.int8)  # 1 + the place in masking.REASONS
        self.trusted = np.zeros(network.outliers.shape, dtype=bool)
        for period in cleaning.trusted_periods:
            if period.station in network.rows:
                within = (network.dates >= np.datetime64(period.start)) & (network.dates <= np.datetime64(period.end))
                self.trusted[network.rows[period.station]] |= within

    def mask(self, row: int, bad: Flags, reason: int) -> bool:
        """Returns whether any day was dropped."""
        network = self._network
        observed = np.isfinite(network.positions_mm[row]).any(axis=1) | network.outliers[row]
        bad = bad & observed & ~self.trusted[row]
        self.reasons[row, bad] = reason + 1
        network.positions_mm[row, bad], network.outliers[row, bad] = np.nan, False
        return bool(bad.any())

    def table(self) -> pd.DataFrame:
        network, rows = self._network, []
        for row in np.flatnonzero(self.reasons.any(axis=1)):
            # A period runs on through missing days, and has the reason that most of its days have.
            days = np.flatnonzero((self.reasons[row] > 0) | np.isfinite(network.positions_mm[row]).any(axis=1))
            for first, last in masking.periods_of(self.reasons[row, days] > 0):
                reason = np.bincount(self.reasons[row, days[first : last + 1]]).argmax() - 1
                rows.append((network.names[row], *network.dates[days[[first, last]]], masking.REASONS[reason]))
        return MASKED.from_rows(rows)


def _drop_bad_days(
    network: CleanNetwork, stations: Sequence[Station], noise: Noise, listed: list[list[Offset]], masks: _Masks
) -> None:
    ratios = np.array([masking.scatter_ratio(mm).astype(np.float32) for mm in network.positions_mm])
    for row, (station, positions_mm) in enumerate(zip(stations, network.positions_mm, strict=True)):
        wild = masking.find_outliers(positions_mm, noise, row)
        for offset in listed[row]:  # an earthquake's day holds a mixture of before and after
            if offset.day >= 0 and offset.step_prior_mm**2 > 4 * noise.daily_mm2[row, 0]:
                wild[offset.day] = np.isfinite(positions_mm[offset.day])
        positions_mm[wild], network.outliers[row] = np.nan, wild[:, 0]
        if masks.wanted:
            masks.mask(row, masking.large_scatter(network, ratios, row), masking.SCATTER)
            masks.mask(row, masking.large_errors(station, network.dates), masking.ERRORS)


def _mask_excursions(search: StepSearch, masks: _Masks) -> list[int]:
    """Returns the stations that had any. They are sought with lone steps left in, as those may be their edges."""
    network, days = search.network, np.arange(search.network.dates.size)
    calm = replace(network, positions_mm=np.empty_like(network.positions_mm))
    for row, positions_mm in enumerate(network.positions_mm):
        seasonal_mm, offsets, _ = search.fit(row).estimates()
        shared = [offset for offset in offsets if offset.cause != "unknown"]
        calm.positions_mm[row] = positions_mm - network.seasons @ seasonal_mm - motion_mm(shared, days)
        calm.positions_mm[row] -= days[:, None] * _slopes(calm.positions_mm[row])
    departed_mm = np.array([masking.departures_mm(mm).astype(np.float32) for mm in calm.positions_mm])
    rows = []
    for row in range(len(network.names)):
        if masks.mask(row, masking.excursions(calm, search.noise, departed_mm, row), masking.EXCURSION):
            search.forget_lone_steps(row)
            rows.append(row)
    return rows


def _slopes(positions_mm: Floats) -> Floats:
    return np.array([rough_line(values)[1] for values in positions_mm.T])


def _seasons_of(network: CleanNetwork, row: int, cleaning: CleaningSettings) -> Floats | None:
    days = np.isfinite(network.positions_mm[row]).any(axis=1).sum()
    return network.seasons if cleaning.seasonal and days >= SEASONAL_LEAST_DAYS else None


def _is_removed(offset: Offset, cleaning: CleaningSettings, trusted: Flags) -> bool:
    """Every offset is fitted, so that events near it can be marked, but the settings may keep it in the series."""
    if offset.cause == "earthquake" and not cleaning.earthquakes:
        return offset.source == "offsets"
    return offset.source in ("listed", "offsets") or (cleaning.steps and not trusted[max(offset.day, 0)])


def _cleaned_as_paper(
    network: CleanNetwork, stations: Sequence[Station], inputs: Inputs, cleaning: CleaningSettings
) -> CleanNetwork:
    """Its section 2: known offsets by ten-day means, the common mode, a least-squares line and a four-sigma limit."""
    rows, quakes, removed = range(len(network.names)), inputs.earthquakes, []
    for row, own in enumerate(listed_offsets(network, stations, replace(inputs, earthquakes=None), cleaning.offsets)):
        days = [offset.day for offset in own if offset.cause != "earthquake" or cleaning.earthquakes]
        if quakes is not None and cleaning.earthquakes:
            distances_km = network.distances_from_km(row, quakes.latitude, quakes.longitude)
            days += map(network.day_of, quakes.date[~(distances_km > listed_radius_km(quakes.magnitude))])
        removed += _remove_by_means(network, row, days)
    if cleaning.reference_stations:
        _remove_common_mode(network, cleaning.reference_stations, as_paper=True)
    for row in rows:
        _remove_trend(network, row)
        values = network.trenchward_mm(row)
        if cleaning.outliers and np.isfinite(values).any():
            network.outliers[row] = np.abs(values) > _PAPER_SIGMAS * np.nanstd(values) + 1e-6
            network.positions_mm[row, network.outliers[row]] = np.nan
            _remove_trend(network, row)
    return replace(network, steps=STEPS.from_rows(removed), notices=(_AS_PAPER,))


def _remove_by_means(network: CleanNetwork, row: int, days: list[int]) -> list[tuple]:
    """Take out one station's steps, and describe each as a row of the steps table. Steps in one gap are one step."""
    positions_mm, removed = network.positions_mm[row], []
    observed = np.flatnonzero(np.isfinite(positions_mm).any(axis=1))
    places, firsts = np.unique(np.searchsorted(observed, sorted(days)), return_index=True)
    days = np.array(sorted(days), int)[firsts[(places > 0) & (places < observed.size)]].tolist()
    for day, stop in zip(days, [*days[1:], len(positions_mm)], strict=False):
        size_mm = np.nan_to_num([robust.jump(one[:day], one[day:stop], _PAPER_MEAN_DAYS) for one in positions_mm.T])
        positions_mm[day:] -= size_mm.astype(np.float32)
        removed.append((network.names[row], network.dates[day], "listed", *size_mm.round(2)))
    return removed


def _included_stations(inputs: Inputs, cleaning: CleaningSettings) -> list[Station]:
    named = {*cleaning.excluded_stations, *cleaning.reference_stations}
    named |= {period.station for period in (*cleaning.excluded_periods, *cleaning.trusted_periods) if period.station}
    if unknown := named - {station.name for station in inputs.stations}:
        raise InputError(f"The settings name {', '.join(sorted(unknown))}, but the data have no such station.")
    if both := set(cleaning.excluded_stations) & set(cleaning.reference_stations):
        raise InputError(f"{', '.join(sorted(both))} cannot be both excluded and a reference station.")
    stations = [station for station in inputs.stations if station.name not in cleaning.excluded_stations]
    if not stations:
        raise InputError("No station is left to analyse.")
    return stations


def _gridded(stations: Sequence[Station], settings: RunSettings) -> CleanNetwork:
    """On the timeline, less a rough line (after which float32 is ample)."""
    dates = timeline(stations, settings.start, settings.end)
    count, azimuth = len(stations), settings.region.convergence_azimuth
    network = CleanNetwork(
        names=tuple(station.name for station in stations),
        dates=dates,
        latitudes=np.array([station.latitude if station.located else np.nan for station in stations]),
        longitudes=np.array([station.longitude if station.located else np.nan for station in stations]),
        directed=np.array([is_directed(station) for station in stations]),
        projection=np.array([projection_of(station, azimuth) for station in stations]),
        positions_mm=np.empty((count, dates.size, 3), dtype=np.float32),
        outliers=np.zeros((count, dates.size), dtype=bool),
        line_mm=np.zeros((count, 2, 3)),
        seasonal_mm=np.zeros((count, 4, 3)),
        common_mode_mm=np.zeros((dates.size, 3)),
        steps=STEPS.from_rows([]),
    )
    for row, station in enumerate(stations):
        positions_mm = on_timeline(station, dates, settings.cleaning.excluded_periods)
        line = network.line_mm[row] = np.transpose([rough_line(component) for component in positions_mm.T])
        positions_mm -= line[0] + np.arange(dates.size)[:, None] * line[1]
        network.positions_mm[row] = positions_mm
    return network


def _remove_common_mode(network: CleanNetwork, reference_stations: Sequence[str], as_paper: bool = False) -> None:
    rows = [network.rows[name] for name in reference_stations]
    if not network.directed[rows].all():
        raise InputError("A reference station needs east and north components.")
    for row in rows:
        _remove_trend(network, row)
    theirs_mm = network.positions_mm[rows].astype(float)
    if as_paper:  # the mean, after Wdowinski et al. (1997)
        network.common_mode_mm[:] = np.nansum(theirs_mm, axis=0) / np.maximum(np.isfinite(theirs_mm).sum(axis=0), 1)
    else:
        network.common_mode_mm[:] = np.nan_to_num(robust.median(theirs_mm, axis=0))
    for row in np.flatnonzero(network.directed).tolist():
        network.positions_mm[row] -= network.common_mode_mm.astype(np.float32)


def _remove_trend(network: CleanNetwork, row: int) -> None:
    line = np.nan_to_num(np.transpose([robust.line_through(values) for values in network.positions_mm[row].T]))
    network.line_mm[row] += line
    network.positions_mm[row] -= (line[0] + np.arange(network.dates.size)[:, None] * line[1]).astype(np.float32)
