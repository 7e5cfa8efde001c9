"""Daily tremor counts, as a panel under another figure."""

import numpy as np
import pandas as pd

from ssaid_core.arrays import Dates
from ssaid_core.figures.theme import PURPLE, Trace, daily, line, translucent


def tremor_counts(tremor: pd.DataFrame, dates: Dates, yaxis: str) -> Trace:
    days = (tremor.date.to_numpy("datetime64[D]") - dates[0]).astype(int)
    days = days[(days >= 0) & (days < dates.size)]
    first = days.min(initial=dates.size - 1)
    style = {"fill": "tozeroy", "fillcolor": translucent(PURPLE, 0.6), "showlegend": False, "yaxis": yaxis}
    hover = {"hovertemplate": "%{x|%Y-%m-%d}: %{y} tremors<extra></extra>"}
    return daily(dates[first:], np.bincount(days - first)) | line(PURPLE, 0.8) | style | hover
