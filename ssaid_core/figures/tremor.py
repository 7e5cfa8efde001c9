"""Daily tremor counts, as a panel under another figure."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ssaid_core.arrays import Dates
from ssaid_core.figures.theme import PURPLE, daily, translucent


def add_tremor_counts(figure: go.Figure, tremor: pd.DataFrame, dates: Dates, yaxis: str) -> None:
    days = (tremor.date.to_numpy("datetime64[D]") - dates[0]).astype(int)
    counts = np.bincount(days[(days >= 0) & (days < dates.size)], minlength=dates.size)
    figure.add_scatter(
        **daily(dates, counts),
        yaxis=yaxis,
        name="Tremor",
        mode="lines",
        fill="tozeroy",
        fillcolor=translucent(PURPLE, 0.6),
        line={"color": PURPLE, "width": 0.8},
        showlegend=False,
        hovertemplate="%{x|%Y-%m-%d}: %{y} tremors<extra></extra>",
    )
