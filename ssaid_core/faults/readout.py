"""From the states of a walk to geographic samples, and the one fault that stands for them."""

from dataclasses import fields

import numpy as np

from ssaid_core.arrays import Floats
from ssaid_core.faults.estimate import PARAMETERS
from ssaid_core.faults.interface import Interface
from ssaid_core.faults.rectangle import Fault, azimuth_of_slip, moment_magnitude
from ssaid_core.faults.walk import EAST, LOG_LENGTH, NORTH, RAKE
from ssaid_core.geography import LocalFrame, wrap_longitude

_MIDDLES_OF_RANGE = {"longitude": 0, "strike": 180, "slip_azimuth": 180}
_CENTRAL_SHARES = np.array([0.5 if name == "mw" else 0.8 for name in PARAMETERS])


def read_out(
    peak: Floats, states: Floats, densities: Floats, frame: LocalFrame, interface: Interface, free_rake: bool
) -> tuple[Fault, Floats]:
    """The best fault, and samples (chains, draws, PARAMETERS) whose angles do not jump near it."""
    rows = _parameters(np.vstack([peak, *states]), frame, interface)
    middles = _MIDDLES_OF_RANGE | ({"rake": 0} if free_rake else {})
    angles = [PARAMETERS.index(name) for name in middles]
    rows[:, angles] = wrap_longitude(rows[:, angles] - rows[0, angles]) + rows[0, angles]
    best = _densest_central(rows, np.append(np.inf, densities))
    for column, middle in zip(angles, middles.values(), strict=True):
        rows[:, column] += wrap_longitude(rows[best, column], centre=middle) - rows[best, column]
    return Fault(*rows[best, : len(fields(Fault))].tolist()), rows[1:].reshape(*densities.shape, -1)


def _densest_central(rows: Floats, densities: Floats) -> int:
    """The peak, unless it is a narrow spike out in a tail, as it is where a large fault can fit the noise."""
    percentiles = rows.argsort(axis=0, kind="stable").argsort(axis=0) / (len(rows) - 1)
    outlying = (np.abs(2 * percentiles - 1) / _CENTRAL_SHARES).max(axis=1)
    return int(np.where(outlying <= max(outlying.min(), 1), densities, -np.inf).argmax())


def _parameters(states: Floats, frame: LocalFrame, interface: Interface) -> Floats:
    place = frame.to_degrees(states[:, EAST], states[:, NORTH])
    sizes = np.exp(states[:, LOG_LENGTH:RAKE].T)
    angles = interface.strike(*place), interface.dip(*place), states[:, RAKE]
    derived = azimuth_of_slip(*angles), moment_magnitude(*sizes)
    return np.column_stack([*place, interface.depth_km(*place), *sizes[:2], *angles, sizes[2], *derived])
