"""Rebuild coastline.npz from land-10m.json of the npm package world-atlas 2.0.2.

python data/make_coastline.py path/to/land-10m.json
"""

import json
import sys
from pathlib import Path

import numpy as np


def main(source: Path) -> None:
    topology = json.loads(source.read_text())
    scale, shift = (np.array(topology["transform"][name]) for name in ("scale", "translate"))
    arcs = [np.cumsum(arc, axis=0) for arc in topology["arcs"]]
    rings = []
    for geometry in topology["objects"]["land"]["geometries"]:
        for polygon in geometry["arcs"]:
            ring = np.concatenate([arcs[index] if index >= 0 else arcs[~index][::-1] for index in polygon[0]])
            ring[:, 0] = np.unwrap(ring[:, 0], period=round(360 / scale[0]))
            rings.append(ring)
    np.savez_compressed(
        Path(__file__).with_name("coastline.npz"),
        steps=np.diff(np.concatenate(rings), axis=0, prepend=0).astype(np.int32).T.copy(),
        lengths=[len(ring) for ring in rings],
        scale=scale,
        shift=shift,
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
