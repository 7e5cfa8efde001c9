"""One look for every figure. Colours are Okabe and Ito's, and whatever differs in colour differs in shape."""

from html import escape
from typing import Any, NamedTuple

import plotly.graph_objects as go

INK = "#1f2a37"
MUTED = "#66717f"
FAINT = "#a9b2bd"
GRID = "#e9edf1"
BLUE = "#0072b2"
SKY = "#56b4e9"
GREEN = "#009e73"
ORANGE = "#e69f00"
VERMILION = "#d55e00"
PURPLE = "#cc79a7"
FONT = "Inter, system-ui, -apple-system, 'Segoe UI', Roboto, sans-serif"


class Style(NamedTuple):
    colour: str
    symbol: str
    dash: str = "solid"


SERIES_STYLES = (
    Style(BLUE, "circle"),
    Style(SKY, "square", "dash"),
    Style(GREEN, "diamond", "dashdot"),
    Style(ORANGE, "triangle-up", "dot"),
    Style(VERMILION, "x", "longdash"),
    Style(PURPLE, "star", "longdashdot"),
)
CATEGORY_STYLES = {
    "probable": Style(BLUE, "circle"),
    "possible": Style(ORANGE, "triangle-up"),
    "non-SSE": Style(FAINT, "x"),
}

_AXIS = {
    "gridcolor": GRID,
    "linecolor": FAINT,
    "zeroline": False,
    "automargin": True,
    "title": {"font": {"size": 12, "color": MUTED}, "standoff": 8},
    "tickfont": {"size": 11, "color": MUTED},
}
_TEMPLATE = {
    "layout": {
        "font": {"family": FONT, "size": 12, "color": INK},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "colorway": [style.colour for style in SERIES_STYLES],
        "margin": {"l": 56, "r": 16, "t": 32, "b": 44},
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "font": {"size": 11}},
        "hoverlabel": {"bgcolor": "white", "font": {"family": FONT}},
        "hovermode": "closest",
        "xaxis": _AXIS,
        "yaxis": _AXIS,
    }
}


def new_figure(**layout: Any) -> go.Figure:
    return go.Figure(layout={"template": _TEMPLATE, **layout})


def plain(text: str) -> str:
    """Users' text for a figure: Plotly reads labels as HTML, and `%{...}` as a template."""
    return escape(text, quote=False).replace("%", "&#37;")


def translucent(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"
