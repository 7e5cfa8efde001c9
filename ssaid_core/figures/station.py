"""One station under review: its whole record among its neighbours, and one pair close up."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ssaid_core import robust
from ssaid_core.arrays import Dates, Floats
from ssaid_core.events.context import TREMOR_RADIUS_KM, within_km
from ssaid_core.figures import theme
from ssaid_core.figures.pairs import pair_labels, pair_markers
from ssaid_core.figures.theme import CATEGORY_STYLES, FAINT, GREEN, INK, MUTED, daily, iso, separated
from ssaid_core.figures.tremor import add_tremor_counts
from ssaid_core.pairing.fit import fit_through_gaps
from ssaid_core.review.reviewed import Reviewed
from ssaid_core.runs.folder import Run

_MOST_NEIGHBOURS = 5
_SMOOTHING_DAYS = 5
_HOVER = "%{x|%Y-%m-%d}: %{y:.1f} mm<extra></extra>"


def station_figure(reviewed: Reviewed, station: str, rivals: Mapping[str, Dates]) -> go.Figure:
    """`rivals` are other methods' change-points, by label. A pair's marker has its id as customdata."""
    run, network = reviewed.run, reviewed.run.network
    row, pairs = network.rows[station], reviewed.candidates[reviewed.candidates.station == station]
    values_mm = network.trenchward_mm(row)
    if np.isfinite(values_mm).sum() < 2:
        return theme.message_figure("This station has no usable data between these dates.")
    neighbours = _neighbours(run, row)
    tremor = run.tremor if np.isfinite(network.latitudes[row]) else None
    heights_px = {
        "y2": 210,
        "y3": 22 * len(rivals),
        "y4": 27 * len(neighbours),
        "y5": 0 if tremor is None else 60,
    }
    figure = _panels(heights_px, network.dates)
    confirmed = pairs[pairs.confirmed]
    theme.add_bands(figure, confirmed.start, confirmed.end, "Confirmed", theme.translucent(GREEN, 0.16))
    style = {"mode": "markers", "marker": {"color": FAINT, "size": 3}}
    if values_mm.size > 800:  # thousands of markers are slow to draw
        style = {"mode": "lines", "line": {"color": "#b8c0c9", "width": 0.8}}
    figure.add_scatter(**daily(network.dates, values_mm), **style, yaxis="y2", name="Position", hovertemplate=_HOVER)
    _add_fit(figure, run, pairs, values_mm)
    _add_pairs(figure, pairs, level_mm=np.nanmax(values_mm) + 0.4 * np.nanstd(values_mm))
    _add_rivals(figure, rivals)
    _add_neighbours(figure, run, neighbours)
    if tremor is not None:
        near = within_km(tremor, network.latitudes[row], network.longitudes[row], TREMOR_RADIUS_KM)
        add_tremor_counts(figure, tremor[near], network.dates, "y5")
    return figure


def pair_figure(reviewed: Reviewed, pair: pd.Series) -> go.Figure:
    """The weeks around a pair, with the interval of each date and the neighbours' median."""
    run, network = reviewed.run, reviewed.run.network
    row, margin = network.rows[pair.station], 5 * run.settings.region.averaging_days
    days = slice(max(network.day_of(pair.start) - margin, 0), network.day_of(pair.end) + margin)
    dates, values_mm = network.dates[days], network.trenchward_mm(row)
    figure = theme.new_figure(
        height=250,
        xaxis={"title": "Date", "type": "date", "range": iso(dates[[0, -1]])},
        yaxis=theme.BAND_AXIS,
        yaxis2={"title": "Trenchward (mm)"},
    )
    earliest, latest = (
        pair[["start_earliest", "end_earliest"]].dropna(),
        pair[["start_latest", "end_latest"]].dropna(),
    )
    theme.add_bands(figure, earliest.tolist(), latest.tolist(), "Date interval", theme.translucent(theme.SKY, 0.2))
    ends = iso([pair.start, pair.end])
    line = {"color": theme.BLUE, "width": 1.5}
    figure.add_scatter(x=separated(ends, ends), y=[0, 1, None] * 2, mode="lines", line=line, name="Pair", hoverinfo="x")
    if neighbours := _neighbours(run, row):
        theirs_mm = network.trenchward_mm(np.array(list(neighbours)), days)
        median_mm = robust.median(theirs_mm - robust.median(theirs_mm)[:, None], axis=0) + robust.median(
            values_mm[days]
        )
        line = {"color": theme.ORANGE, "width": 1.2}
        figure.add_scatter(**daily(dates, median_mm), yaxis="y2", line=line, name="Neighbours", hoverinfo="skip")
    dots = {"color": MUTED, "size": 5}
    own = daily(dates, values_mm[days])
    figure.add_scatter(**own, yaxis="y2", mode="markers", marker=dots, name="Position", hovertemplate=_HOVER)
    return figure


def _panels(heights_px: dict[str, int], dates: Dates) -> go.Figure:
    titles = {"y2": "Trenchward (mm)", "y3": "", "y4": "Neighbours", "y5": "Tremor / day"}
    shown = {axis: height + 14 for axis, height in heights_px.items() if height}
    total, top, axes = sum(shown.values()), 1.0, {}
    for axis, height in shown.items():
        axes[f"yaxis{axis[1]}"] = {
            "title": titles[axis],
            "domain": [max(top - (height - 14) / total, 0), top],
        }
        top -= height / total
    time_axis = {"title": "Date", "type": "date", "range": iso(dates[[0, -1]])}
    return theme.new_figure(height=total + 90, xaxis=time_axis, yaxis=theme.BAND_AXIS, **axes)


def _add_fit(figure: go.Figure, run: Run, pairs: pd.DataFrame, values_mm: Floats) -> None:
    standing = pairs[pairs.verdict != "rejected"]
    knots, levels_mm = fit_through_gaps(values_mm, map(run.network.day_of, [*standing.start, *standing.end]))
    line = {"color": INK, "width": 1.4}
    fit = {"x": iso(run.network.dates[knots]), "y": levels_mm}
    figure.add_scatter(**fit, yaxis="y2", mode="lines", line=line, name="Fit", hoverinfo="skip")


def _add_pairs(figure: go.Figure, pairs: pd.DataFrame, level_mm: float) -> None:
    for category, style in CATEGORY_STYLES.items():
        own = pairs[pairs.category == category]
        middle = own.start + (own.end - own.start) / 2
        reach_ms = [
            (edge - middle).abs().dt.total_seconds().to_numpy() * 1000
            for edge in (own.end_latest.fillna(own.end), own.start_earliest.fillna(own.start))
        ]
        figure.add_scatter(
            x=iso(middle),
            y=[level_mm] * len(own),
            yaxis="y2",
            mode="markers",
            name=f"p̃ {category}",
            marker=pair_markers(own, style),
            error_x={
                "array": reach_ms[0],
                "arrayminus": reach_ms[1],
                "color": style.colour,
                "thickness": 1,
                "width": 2,
            },
            customdata=own.pair.tolist(),
            hovertext=pair_labels(own),
            hoverinfo="text",
        )


def _add_rivals(figure: go.Figure, rivals: Mapping[str, Dates]) -> None:
    for index, ((label, dates), style) in enumerate(zip(rivals.items(), theme.SERIES_STYLES[2:], strict=False)):
        marker = {"color": style.colour, "symbol": style.symbol, "size": 5}
        points = {"x": iso(dates), "y": [index] * len(dates), "name": label, "hoverinfo": "x+name"}
        figure.add_scatter(**points, yaxis="y3", mode="markers", marker=marker, showlegend=False)
    if rivals:
        figure.update_layout(
            yaxis3={
                "tickvals": list(range(len(rivals))),
                "ticktext": list(rivals),
                "range": [len(rivals) - 0.5, -0.5],
            }
        )


def _neighbours(run: Run, row: int) -> dict[int, float]:
    """The nearest few, with their distances in km."""
    network = run.network
    distances_km = network.distances_km(network.latitudes[row], network.longitudes[row])
    near = np.flatnonzero(distances_km <= run.settings.region.neighbour_radius_km)
    with_data = [
        other
        for other in near[np.argsort(distances_km[near])]
        if other != row and np.isfinite(network.trenchward_mm(other)).any()
    ]
    return {int(other): float(distances_km[other]) for other in with_data[:_MOST_NEIGHBOURS]}


def _add_neighbours(figure: go.Figure, run: Run, neighbours: dict[int, float]) -> None:
    if not neighbours:
        return
    network = run.network
    smooth_mm = robust.running_means(network.trenchward_mm(np.array(list(neighbours))), _SMOOTHING_DAYS, 2)
    smooth_mm = smooth_mm[:, _SMOOTHING_DAYS // 2 :][:, : network.dates.size]
    spacing_mm = max(round(4 * float(np.nan_to_num(robust.median(robust.sigma(smooth_mm))))), 1)
    offsets_mm = -spacing_mm * np.arange(len(neighbours))
    for values_mm, offset_mm in zip(smooth_mm, offsets_mm, strict=True):
        line = {"color": "#7d8997", "width": 0.9}
        figure.add_scatter(
            **daily(network.dates, values_mm + offset_mm),
            yaxis="y4",
            line=line,
            showlegend=False,
            hoverinfo="skip",
        )
    labels = [f"{theme.plain(network.names[row])} · {km:.0f} km" for row, km in neighbours.items()]
    extent = [offsets_mm[-1] - 0.8 * spacing_mm, 0.8 * spacing_mm]
    axis = {"tickvals": offsets_mm, "ticktext": labels, "range": extent, "tickfont": {"size": 10}}
    figure.update_layout(yaxis4=axis | {"title": f"{spacing_mm} mm apart"})
