"""A rectangular fault with uniform slip."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ssaid_core.arrays import Floats
from ssaid_core.geography import LocalFrame

RIGIDITY_PA = 30e9
_NEWTON_METRES_PER_KM2_MM = RIGIDITY_PA * 1e6 * 1e-3


@dataclass(frozen=True)
class Fault:
    """Placed by its centre. Angles are degrees as in Aki and Richards: it dips to the right of its strike."""

    latitude: float
    longitude: float
    depth_km: float
    length_km: float  # along strike
    width_km: float  # down dip
    strike: float
    dip: float
    rake: float  # 0 is left-lateral, 90 a thrust
    slip_mm: float

    @property
    def mw(self) -> float:
        return float(moment_magnitude(self.length_km, self.width_km, self.slip_mm))

    @property
    def slip_azimuth(self) -> float:
        """Where the hanging wall moves, clockwise from north."""
        return float(azimuth_of_slip(self.strike, self.dip, self.rake))

    @property
    def top_depth_km(self) -> float:
        return float(self.depth_km - self.width_km / 2 * np.sin(np.radians(self.dip)))

    def corners(self) -> tuple[Floats, Floats]:
        """Latitudes and longitudes, in order round the outline. The first two are the top edge."""
        strike = np.radians(self.strike)
        along = np.array([-1, 1, 1, -1]) * self.length_km / 2
        down = np.array([-1, -1, 1, 1]) * self.width_km / 2 * np.cos(np.radians(self.dip))
        return LocalFrame(self.latitude, self.longitude).to_degrees(
            along * np.sin(strike) + down * np.cos(strike), along * np.cos(strike) - down * np.sin(strike)
        )


def moment_magnitude(length_km: ArrayLike, width_km: ArrayLike, slip_mm: ArrayLike) -> Floats:
    moment = _NEWTON_METRES_PER_KM2_MM * np.asarray(length_km) * np.asarray(width_km) * np.asarray(slip_mm)
    return 2 / 3 * (np.log10(moment) - 9.1)


def slip_for_magnitude_mm(mw: float, length_km: float, width_km: float) -> float:
    return 10 ** (1.5 * mw + 9.1) / (_NEWTON_METRES_PER_KM2_MM * length_km * width_km)


def azimuth_of_slip(strike: ArrayLike, dip: ArrayLike, rake: ArrayLike) -> Floats:
    up_dip = np.sin(np.radians(rake)) * np.cos(np.radians(dip))
    return (np.asarray(strike) - np.degrees(np.arctan2(up_dip, np.cos(np.radians(rake))))) % 360


def rake_for_azimuth(strike: float, dip: float, slip_azimuth: float) -> float:
    turn = np.radians(strike - slip_azimuth)
    return float(np.degrees(np.arctan2(np.sin(turn), np.cos(turn) * np.cos(np.radians(dip)))))
