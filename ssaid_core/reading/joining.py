"""Joins the pieces of one station into a Station."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ssaid_core.arrays import Dates, Floats, union_of
from ssaid_core.earth.geography import distance_km
from ssaid_core.inputs import COMPONENTS, Station
from ssaid_core.notices import named
from ssaid_core.reading.content import Piece
from ssaid_core.reading.geocentric import Place
from ssaid_core.reading.merging import ABSOLUTE_MM, MergeLog, Product, Record, daily_record, merge
from ssaid_core.reading.origins import on_one_origin

POSSIBLE_STEP = "a possible step"  # ends each warning of a seam that could not be joined
SAME_SITE_KM = 2.0

_LEAST_RESTART = 6.0  # usual daily changes; noise alone leaps so far on fewer than one day in 10,000
_USUAL_DAILY_CHANGE_MM = (0.02, 200.0)
_NO_COORDINATES = (
    "No coordinates: it gets change-points and pairs, but no neighbours, no network score, and no part "
    "in events or faults. A station list that names it gives them (--stations)."
)


def join(pieces: list[Piece], listed_place: Place | None) -> Station | None:
    """None if the pieces hold no position at all."""
    log = MergeLog()
    pieces, place = _at_one_site(pieces, listed_place, log)
    directed = _with_directions(on_one_origin(pieces), log)
    records = _merged_components(directed, log)
    if not records:
        return None
    dates = union_of(*(record.dates for record in records.values()))
    positions_mm = {component: _on_dates(record, dates) for component, record in records.items()}
    log.seam_days.update(_restarts(dates, positions_mm))
    _check_seams(log)
    _check_products(pieces, log)
    _check_names(pieces, log)
    _check_scale(records.values(), log)
    if "value" not in records and (absent := [name for name in ("east", "north") if name not in records]):
        log.warnings.append(f"No {' or '.join(absent)} component was found.")
    if log.rapid_days:
        log.warnings.append("Its latest days are of a rapid solution, and may change.")
    listed_steps = {day for piece in pieces for day in piece.offset_dates}
    steps = {day for day in listed_steps if str(dates[0]) < day <= str(dates[-1])}
    warnings = [*(text for piece in pieces for text in piece.warnings), *log.warnings]
    return Station(
        name=pieces[0].station,
        dates=dates,
        positions_mm=positions_mm,
        latitude=place[0] if place else None,
        longitude=place[1] if place else None,
        format=_listed(piece.format for piece in pieces),
        units=_listed(piece.units for piece in pieces),
        frame=_listed(piece.frame for piece in pieces),
        duplicate_days=len(log.repeated_days),
        offset_dates=tuple(sorted(steps | set(map(str, log.switch_days | log.seam_days)))),
        warnings=tuple(dict.fromkeys(warnings if place else [*warnings, _NO_COORDINATES])),
        sources=tuple(dict.fromkeys(piece.source for piece in pieces)),
        errors_mm=_errors_mm(directed, dates),
        rapid_days=len(log.rapid_days),
    )


def _at_one_site(pieces: list[Piece], listed: Place | None, log: MergeLog) -> tuple[list[Piece], Place | None]:
    """Two networks may use one code. The pieces come back earliest first."""
    pieces = sorted(pieces, key=lambda piece: (piece.dates.min(), piece.source))
    place = next((piece.place for piece in pieces if piece.place), None)
    if place is None:
        return pieces, listed
    if listed and distance_km(*place, *listed) > SAME_SITE_KM:
        log.warnings.append("The station list puts it elsewhere; its own file's coordinates were kept.")
    strays = [piece for piece in pieces if piece.place and distance_km(*place, *piece.place) > SAME_SITE_KM]
    log.warnings += [f"{piece.source} has this name at another place, and was left out." for piece in strays]
    return [piece for piece in pieces if piece not in strays], place


def _with_directions(pieces: list[Piece], log: MergeLog) -> list[Piece]:
    """Files of one unnamed component are east, north and up when their names make a set."""
    hinted = [piece for piece in pieces if piece.direction_hint and "value" in piece.positions_mm]
    if len({piece.direction_hint for piece in hinted}) < 2:
        if any("value" in piece.positions_mm for piece in pieces):
            log.warnings.append("Its one component has no stated direction, and is taken as trenchward.")
        return pieces
    log.warnings.append("File names ending in 0, 1, 2 or e, n, u were taken as east, north and up.")

    def renamed(piece: Piece) -> Piece:
        errors_mm = {piece.direction_hint: piece.errors_mm["value"]} if piece.errors_mm else {}
        return replace(piece, positions_mm={piece.direction_hint: piece.positions_mm["value"]}, errors_mm=errors_mm)

    return [renamed(piece) if piece in hinted else piece for piece in pieces]


def _errors_mm(pieces: list[Piece], dates: Dates) -> dict[str, Floats]:
    """Those of the main product alone: another's may be scaled differently, and would pass for bad days."""
    longest = max(pieces, key=lambda piece: piece.dates.size)
    errors_mm: dict[str, Floats] = {}
    for piece in sorted(pieces, key=lambda piece: piece.dates.size):
        if piece.product[:3] == longest.product[:3]:
            places = np.searchsorted(dates, piece.dates).clip(max=dates.size - 1)
            for component, errors in piece.errors_mm.items():
                if (known := (errors > 0) & (dates[places] == piece.dates)).any():
                    errors_mm.setdefault(component, np.full(dates.size, np.nan))[places[known]] = errors[known]
    return errors_mm


def _merged_components(pieces: list[Piece], log: MergeLog) -> dict[str, Record]:
    merged = {}
    for component in COMPONENTS:
        records: dict[Product, list[Record]] = {}
        for piece in (piece for piece in pieces if component in piece.positions_mm):
            record = daily_record(piece.dates, piece.positions_mm[component], piece.origin, log)
            if len(record.dates):
                records.setdefault(piece.product, []).append(record)
        if records:
            merged[component] = merge(records, log)
    return merged


def _restarts(dates: Dates, positions_mm: dict[str, Floats]) -> Dates:
    """Days that leap back to exactly zero, as where files that count from their own first day were pasted together."""
    values_mm = np.array(list(positions_mm.values()))
    at_zero = (values_mm[:, 1:] == 0).all(axis=0)
    if not at_zero.any():
        return dates[:0]
    changes_mm = np.nan_to_num(np.abs(np.diff(values_mm)))
    leaps = (changes_mm > _LEAST_RESTART * np.median(changes_mm, axis=1, keepdims=True)).any(axis=0)
    return dates[1:][at_zero & leaps]


def _check_seams(log: MergeLog) -> None:
    if log.seam_days:
        log.warnings.append(
            f"Its positions may count from a new origin on {named(sorted(map(str, log.seam_days)))}, where one "
            f"file or table ends and the next begins. Each such day counts as {POSSIBLE_STEP}."
        )


def _check_names(pieces: list[Piece], log: MergeLog) -> None:
    if len(names := {piece.station.upper() for piece in pieces}) > 1:
        log.warnings.append(f"{' and '.join(sorted(names))} were taken as one station.")


def _check_products(pieces: list[Piece], log: MergeLog) -> None:
    switches = ", ".join(sorted(map(str, log.switch_days))[:5])
    steps = f" The switch on {switches} counts as {POSSIBLE_STEP}." if switches else ""
    if len(frames := {piece.frame or "unstated" for piece in pieces}) > 1:
        log.warnings.append(f"Its files are in different reference frames ({_listed(frames)}).{steps}")
    elif len({piece.format for piece in pieces}) > 1:
        log.warnings.append(f"Its files are in different formats, so their frames may differ.{steps}")
    elif switches:
        solutions = [*dict.fromkeys(piece.solution for piece in pieces if not piece.solution.startswith("file"))]
        change = f" ({' then '.join(solutions)})" * (len(solutions) > 1)
        log.warnings.append(f"Its files are of different solutions{change}, which need not meet.{steps}")


def _check_scale(records: Iterable[Record], log: MergeLog) -> None:
    changes_mm = np.abs(np.concatenate([np.diff(record.values_mm) for record in records]))
    least, most = _USUAL_DAILY_CHANGE_MM
    if len(changes_mm) >= 30 and (usual := np.median(changes_mm)) and not least < usual < most:
        size = "little" if usual <= least else "much"
        log.warnings.append(
            f"It moves too {size} from day to day for GNSS. Are the units right? "
            "If its header names the wrong ones, force the true units (--force-units)."
        )


def _on_dates(record: Record, dates: Dates) -> Floats:
    origin_mm = record.values_mm[0] if abs(record.values_mm[0]) > ABSOLUTE_MM else 0.0
    values_mm = np.full(len(dates), np.nan)
    values_mm[np.searchsorted(dates, record.dates)] = record.values_mm - origin_mm
    return values_mm


def _listed(texts: Iterable[str]) -> str:
    return ", ".join(sorted(set(texts) - {""}))
