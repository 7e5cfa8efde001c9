"""Run the groups of one SSA reconstruction, and judge each by the paper's three conditions."""

import math
from dataclasses import dataclass

import numpy as np

from ssaid_core.arrays import Flags, Floats, Integers
from ssaid_core.detection.compiling import kernel, step
from ssaid_core.detection.scatter import noise_sigma
from ssaid_core.detection.selection import select_by_sic
from ssaid_core.detection.series import ramp_sums
from ssaid_core.detection.threshold import threshold_knots

TOLERANCE_DAYS = 3  # the paper's v


class Terms:
    """What Isolate-Detect needs of each series. All of it is linear, so a member's is signal + a x noise."""

    def __init__(self, series: Floats) -> None:
        self.values = series
        self.sums = ramp_sums(series)
        self.bends = np.diff(series, 2)


@dataclass(frozen=True)
class Groups:
    """Groups of one reconstruction, at several noise levels."""

    counts: Integers
    agreement: Floats
    spread_days: Floats
    in_snl: Flags
    dropped: Flags
    member_counts: Integers  # group by member; -1 for a member that was not run
    points: Integers  # the members' change-points, end to end


def run_groups(signals: Terms, row: int, noises: Terms, amplitudes: Floats) -> Groups:
    members, days = noises.values.shape
    signal = signals.values[row]
    member_counts = np.full((amplitudes.size, members), -1)
    points = np.empty(member_counts.size * days, dtype=np.int64)
    verdicts = np.empty((3, amplitudes.size))
    a = amplitudes[:, None]
    squares = (signal**2).sum() + 2 * a * (noises.values * signal).sum(1) + a * a * (noises.values**2).sum(1)
    used = _run(
        signals.sums[row], signals.bends[row], noises.sums, noises.bends, amplitudes, squares,
        np.empty(days + 1), np.empty(days - 2), np.empty((3, max(days, members))), np.empty(days, dtype=np.int64),
        np.zeros(days, dtype=np.int64), member_counts, points, verdicts,
    )  # fmt: skip
    counts, agreement, spread = verdicts
    dropped = member_counts[:, -1] < 0
    return Groups(
        counts.astype(np.int64), agreement, spread, spread <= TOLERANCE_DAYS, dropped, member_counts,
        points[:used].copy(),
    )  # fmt: skip


@kernel
def _run(
    signal_sums: Floats, signal_bends: Floats, noise_sums: Floats, noise_bends: Floats, amplitudes: Floats,
    squares: Floats, sums: Floats, bends: Floats, work: Floats, knots: Integers, tally: Integers,
    member_counts: Integers, points: Integers, verdicts: Floats,
) -> int:  # fmt: skip
    members, used = noise_sums.shape[0], 0
    for group in range(amplitudes.size):
        a, first, mode = amplitudes[group], used, 0
        for member in range(members):
            for i in range(sums.size):
                sums[i] = signal_sums[i] + a * noise_sums[member, i]
            for i in range(bends.size):
                bends[i] = signal_bends[i] + a * noise_bends[member, i]
            size = threshold_knots(sums, noise_sigma(bends, a), 1.25, 10, knots)
            count = select_by_sic(sums, squares[group, member], knots, size, work, points[used:])
            member_counts[group, member] = count
            used += count
            tally[count] += 1
            if tally[count] > tally[mode] or (tally[count] == tally[mode] and count < mode):
                mode = count
            if 2 * (tally[mode] + members - member - 1) < members:
                break
        agreeing = tally[mode]
        for i in range(tally.size):
            tally[i] = 0
        verdicts[0, group], verdicts[1, group], verdicts[2, group] = mode, agreeing / members, math.nan
        if mode > 0 and 2 * agreeing >= members:
            verdicts[2, group] = _spread_days(
                member_counts[group], points[first:], mode, knots, tally, work[0]
            )
    return used


@step
def _spread_days(
    counts: Integers, points: Integers, mode: int, dates: Integers, tally: Integers, errors: Floats
) -> float:
    """Omega3: the third quartile of the qualified members' RMSE about each column's mode."""
    for column in range(mode):
        best = 0
        for change in (1, -1):
            at = column
            for count in counts:
                if count == mode:
                    day = points[at]
                    tally[day] += change
                    if change > 0 and (
                        tally[day] > tally[best] or (tally[day] == tally[best] and day < best)
                    ):
                        best = day
                at += count
        dates[column] = best
    at = size = 0
    for count in counts:
        if count == mode:
            total = 0
            for column in range(mode):
                total += (points[at + column] - dates[column]) ** 2
            error, place = math.sqrt(total / mode), size
            while place > 0 and errors[place - 1] > error:
                errors[place] = errors[place - 1]
                place -= 1
            errors[place] = error
            size += 1
        at += count
    below, part = divmod(3 * (size - 1), 4)
    return errors[below] + (errors[below + 1] - errors[below]) * part / 4 if part else errors[below]
