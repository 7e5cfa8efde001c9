"""Which of the cache's results may stand in for new ones, when a run is extended.

New days change every cleaned series a little, through its velocity and seasons, and so change every key. A vote, fault
or history is kept unless its own days have changed by more than a small share of their noise.
"""

import numpy as np
import pandas as pd

from ssaid_core import robust
from ssaid_core.analysis.network import Network
from ssaid_core.analysis.votes import Votes
from ssaid_core.code_identity import CODE
from ssaid_core.errors import InputError
from ssaid_core.events.matching import SAME_EVENT_KM
from ssaid_core.faults.targets import Target, displacements_of, event_targets
from ssaid_core.preparation.windows import extended_windows, plan_station_windows
from ssaid_core.runs.cache import Cache
from ssaid_core.runs.folder import Run
from ssaid_core.settings.detection import TOLERANCE_DAYS, shortest_series_days
from ssaid_core.tables import CANDIDATES, CHANGE_POINTS, NAME_SEPARATOR, SLIP

# Independent errors of half the noise add an eighth to it, so neither share can hide a change that matters.
_MOST_CHANGE = 0.5  # of a series' daily noise, on any day, beyond a straight line
_MOST_DISPLACEMENT_CHANGE = 0.5  # of their standard errors: in the mean, and along the fault's own pattern
_MOST_SIZE_CHANGE = 0.035  # is allowed even for a strong event, since it is 0.01 in Mw
_MOST_OTHER_DAYS = 0.01  # of those observed, as outliers come and go
_AROUND_DAYS = 60  # of an event: its history, and the days that most fix its displacements, lie within these
_TELLING_STATIONS = 40  # those that a fault moves most are compared, as they decide it
_MOST_CHANGED_STATIONS = 0.1  # of those near it; in a large network some station's cleaning always changes


class Earlier:
    def __init__(self, run: Run, network: Network, same_geometry: bool) -> None:
        """`network` is the new one. Nothing stands if the code has changed, and no inversion if the geometry has."""
        self.run, self._new = run, network
        self._network, self._settings = network.cleaned, network.settings
        self._same_code, self._same_geometry = run.manifest.code == CODE, same_geometry
        self._settled: dict[Target, bool] = {}

    def votes(self) -> Votes:
        """Those that still stand, in a plan for the rest."""
        votes = Votes(self._new, plan_station_windows(self._network, self._settings, self.windows()))
        votes.take_over(self.run.windows, self.run.table(CHANGE_POINTS), self.run.table(CANDIDATES))
        return votes

    def windows(self) -> dict[str, list[tuple[slice, str]]]:
        """By station: its windows, each with the vote that still stands there, if any."""
        network, settings, stored, planned = self._network, self.run.settings, Cache(self.run.folder), {}
        if settings.as_paper or self.run.manifest.format == 1:
            return {}
        for name, own in self.run.windows.groupby("station"):
            if (row := network.rows.get(name)) is None:
                continue
            spans = [network.days_between(one.start, one.end) for one in own.itertuples()]
            outside = np.isfinite(network.trenchward_mm(row))
            for days in spans:
                outside[days] = False
            if (
                outside[: spans[-1].start].any()
                or own.start.min() < network.dates[0]
                or own.end.max() > network.dates[-1]
            ):
                continue  # older days have come or gone, so its windows are planned afresh
            tail = extended_windows(network, row, shortest_series_days(settings.detection.M), spans[-1])
            votes = {
                (days.start, days.stop): key
                for days, key in zip(spans, own.detection, strict=True)
                if self._same_code and stored.holds("detections", key) and self._stands(name, days)
            }
            planned[name] = [(days, votes.get((days.start, days.stop), "")) for days in (*spans[:-1], *tail)]
        return planned

    def fault(self, target: Target, events: pd.DataFrame) -> str:
        """The key of the earlier fault, if it stands for this one of the `events`."""
        return self._key(self.run.faults, target, events)

    def history(self, number: int, events: pd.DataFrame) -> str:
        """The key of the earlier slip history, if it stands for this one of the `events`."""
        (target,) = event_targets(events[events.event == number])
        return self._key(self.run.table(SLIP), target, events)

    def _key(self, inversions: pd.DataFrame, target: Target, events: pd.DataFrame) -> str:
        keys = inversions.key[inversions.event.isin([target.event])]
        if target.event is None or keys.empty or not (self._same_code and self._same_geometry):
            return ""
        if target not in self._settled:
            self._settled[target] = self._days_stand(target) and self._moved_alike(target, events)
        return keys.iloc[0] if self._settled[target] else ""

    def _days_stand(self, target: Target) -> bool:
        network = self._network
        days = slice(max(network.day_of(target.start) - _AROUND_DAYS, 0), network.day_of(target.end) + _AROUND_DAYS)
        rows = np.flatnonzero(network.distances_km(target.latitude, target.longitude) <= SAME_EVENT_KM)
        if days.stop > network.dates.size:
            return False
        return bool(
            sum(not self._stands(network.names[row], days) for row in rows) <= _MOST_CHANGED_STATIONS * rows.size
        )

    def _moved_alike(self, target: Target, events: pd.DataFrame) -> bool:
        """Whether the displacements, on its present dates and beside the present events, are those that were inverted.

        They are compared with the fault's own, so small changes cannot add up over many updates.
        """
        faults = self.run.faults[self.run.faults.event.isin([target.event])]
        if faults.empty:
            return False
        fault = faults.iloc[0]
        if max(abs(fault.start - target.start), abs(fault.end - target.end)).days > TOLERANCE_DAYS:
            return False
        try:
            then = self.run.fault_arrays(fault.key)
            moved = np.nan_to_num(then["modelled_mm"] / then["sigma_mm"])
            telling = np.argsort(-(moved**2).sum(axis=1))[:_TELLING_STATIONS]
            stations, observed_mm, sigma_mm = (then[name][telling] for name in ("stations", "observed_mm", "sigma_mm"))
            others = NAME_SEPARATOR.join(set(self._network.names) - set(stations))
            now = displacements_of(self._network, target._replace(dropped=others), events, self._settings)
        except InputError:
            return False
        now_mm = pd.DataFrame(now.observed_mm, now.names).reindex(stations).to_numpy()
        changes, pattern = (now_mm - observed_mm) / sigma_mm, moved[telling]
        both = np.isfinite(changes)
        if both.sum() < (1 - _MOST_CHANGED_STATIONS) * np.isfinite(observed_mm).sum():
            return False
        size = np.linalg.norm(pattern[both])
        along_pattern = abs(changes[both] @ pattern[both]) / size
        if along_pattern > max(_MOST_DISPLACEMENT_CHANGE, _MOST_SIZE_CHANGE * size):
            return False
        return bool(np.sqrt(np.mean(changes[both] ** 2)) <= _MOST_DISPLACEMENT_CHANGE)

    def _stands(self, name: str, days: slice) -> bool:
        old, new = self.run.network, self._network
        now_mm = new.trenchward_mm(new.rows[name], days)
        then_mm, shift = np.full(now_mm.size, np.nan), old.day_of(new.dates[0])
        if name in old.rows:
            on_old = np.arange(now_mm.size) + days.start + shift
            within = (on_old >= 0) & (on_old < old.dates.size)
            then_mm[within] = old.trenchward_mm(old.rows[name], slice(max(on_old[0], 0), max(on_old[-1] + 1, 0)))
        then, now = (np.flatnonzero(np.isfinite(values)) for values in (then_mm, now_mm))
        other_days = np.count_nonzero(np.isfinite(then_mm) != np.isfinite(now_mm))
        if min(then.size, now.size) < 3:
            return then.size == now.size
        if (then[0], then[-1]) != (now[0], now[-1]) or other_days > _MOST_OTHER_DAYS * now.size + 1:
            return False
        level, slope = robust.line_through(now_mm - then_mm)
        change_mm = np.nanmax(np.abs(now_mm - then_mm - level - slope * np.arange(now_mm.size)))
        return bool(change_mm <= _MOST_CHANGE * robust.sigma(np.diff(now_mm[now])) / np.sqrt(2))
