"""How a pair is marked wherever it is drawn: shape by category, large and filled if confirmed."""

from typing import Any

import numpy as np
import pandas as pd

from ssaid_core.figures.theme import Style, plain


def pair_markers(pairs: pd.DataFrame, style: Style, scale: float = 1.0) -> dict[str, Any]:
    return {
        "color": style.colour,
        "symbol": np.where(pairs.confirmed, style.symbol, f"{style.symbol}-open").tolist(),
        "size": scale * np.where(pairs.confirmed, 10, 6),
        "opacity": 1,
        "line": {"width": np.where(pairs.confirmed, 0.5, 1.2), "color": "white"},
    }


def pair_labels(pairs: pd.DataFrame) -> list[str]:
    return [
        f"{plain(pair.station)}: {pair.start:%Y-%m-%d} to {pair.end:%Y-%m-%d}<br>"
        f"p̃ {pair.p_tilde:.2f} ({plain(pair.category)}), score {pair.score:.1f}"
        + (f", {plain(pair.verdict)}" if pair.verdict else ", confirmed" if pair.confirmed else "")
        for pair in pairs.itertuples()
    ]
