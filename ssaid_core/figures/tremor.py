"""Tremor in other figures: daily counts, epicentres, and the days that its file does not cover."""

import numpy as np
import pandas as pd

from ssaid_core.arrays import Dates
from ssaid_core.figures import theme
from ssaid_core.figures.basemap import Basemap
from ssaid_core.figures.theme import PURPLE, Trace

_MOST_ON_A_MAP = 300


def tremor_counts(tremor: pd.DataFrame, whole_file: pd.DataFrame, dates: Dates, yaxis: str) -> list[Trace]:
    """As a panel. `tremor` may be a part of the file."""
    days = (tremor.date.to_numpy("datetime64[D]") - dates[0]).astype(int)
    counts = np.bincount(days[(days >= 0) & (days < dates.size)], minlength=dates.size)
    covered = np.flatnonzero((dates >= whole_file.date.min()) & (dates <= whole_file.date.max()))
    traces = [uncovered(whole_file, dates, 0, max(int(counts.max()), 1)) | {"yaxis": yaxis}]
    if covered.size:
        style = {"fill": "tozeroy", "fillcolor": theme.translucent(PURPLE, 0.6), "showlegend": False, "yaxis": yaxis}
        hover = {"hovertemplate": "%{x|%Y-%m-%d}, tremor: %{y}<extra></extra>"}
        traces.append(theme.daily(dates[covered], counts[covered]) | theme.line(PURPLE, 0.8) | style | hover)
    return traces


def uncovered(tremor: pd.DataFrame, dates: Dates, low: float, high: float) -> Trace:
    """Hatches the days before the file's first row and after its last."""
    first, last = (pd.Timestamp(date) for date in dates[[0, -1]])
    spans = (
        [(first, last)]
        if tremor.empty
        else [(first, min(tremor.date.min(), last)), (max(tremor.date.max(), first), last)]
    )
    spans = [span for span in spans if span[1] - span[0] > pd.Timedelta(days=3)]
    trace = theme.bands([span[0] for span in spans], [span[1] for span in spans], "No tremor data", "rgba(0,0,0,0)")
    hatching = {
        "shape": "/",
        "size": 12,
        "solidity": 0.08,
        "fgcolor": theme.FAINT,
        "fgopacity": 0.7,
        "fillmode": "overlay",
    }
    return trace | {"y": [low, high, high, low, low, None] * len(spans), "fillpattern": hatching}


def thinned(tremor: pd.DataFrame, most: int) -> pd.DataFrame:
    return tremor[:: len(tremor) // most + 1]


def add_tremor(basemap: Basemap, tremor: pd.DataFrame, start: pd.Timestamp, end: pd.Timestamp) -> None:
    """The epicentres of these days, coloured by time."""
    if not (tremor.date.min() <= end and tremor.date.max() >= start):
        basemap.label(
            0.01, 0.99, "No tremor data for these days", xref="x domain", yref="y domain", font={"color": theme.MUTED}
        )
        return
    during = tremor[tremor.date.between(start, end)]
    places = np.column_stack([basemap.x(during.longitude), during.latitude])
    during = during[((places > basemap.low - 1) & (places < basemap.high + 1)).all(axis=1)]
    shown, days = thinned(during, _MOST_ON_A_MAP), (end - start).days
    ticks = np.unique(np.linspace(0, days, 4).round())
    dates = {"tickvals": ticks, "ticktext": [f"{start + pd.Timedelta(days=day):%d %b}" for day in ticks]}
    colours = {"color": (shown.date - start).dt.days.to_numpy(float), "colorscale": "Viridis", "cmin": 0, "cmax": days}
    basemap.add(
        x=basemap.x(shown.longitude),
        y=shown.latitude.to_numpy(),
        mode="markers",
        marker=colours
        | {
            "size": 4,
            "opacity": 0.7,
            "colorbar": theme.colour_bar("")
            | dates
            | {"title": {"text": "Tremor", "font": {"size": 11}}, "tickfont": {"size": 10}},
        },
        name=f"Tremor (1/{round(len(during) / max(len(shown), 1))})" if len(shown) < len(during) else "Tremor",
        hoverinfo="skip",
    )
