"""The plate interface: a built-in surface for each region, or the user's Slab2 grid."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ssaid_core.arrays import Floats
from ssaid_core.errors import InputError
from ssaid_core.geography import EARTH_RADIUS_KM, LocalFrame, wrap_longitude
from ssaid_core.inputs import SlabGrid
from ssaid_core.settings.checks import check_choice

_SLOPE_REACH_KM = 10.0  # slopes span twice this, about the size of a small fault


class Interface(ABC):
    """Depth, strike and dip under any points. The arguments broadcast; results are NaN off the interface."""

    @abstractmethod
    def depth_km(self, latitudes: ArrayLike, longitudes: ArrayLike) -> Floats:
        """Positive down."""

    @abstractmethod
    def _describe_reach(self) -> str:
        """The end of a sentence about a point off the interface."""

    def slopes(self, latitudes: ArrayLike, longitudes: ArrayLike) -> tuple[Floats, Floats]:
        """Kilometres of depth gained for each kilometre east, and north."""
        north, east = np.asarray(latitudes, float), np.asarray(longitudes, float)
        step_north = np.degrees(_SLOPE_REACH_KM / EARTH_RADIUS_KM)
        step_east = step_north / np.cos(np.radians(north))
        here = self.depth_km(north, east)
        return (
            _slope(self.depth_km(north, east - step_east), here, self.depth_km(north, east + step_east)),
            _slope(self.depth_km(north - step_north, east), here, self.depth_km(north + step_north, east)),
        )

    def strike(self, latitudes: ArrayLike, longitudes: ArrayLike) -> Floats:
        return (np.degrees(np.arctan2(*self.slopes(latitudes, longitudes))) - 90) % 360

    def dip(self, latitudes: ArrayLike, longitudes: ArrayLike) -> Floats:
        return np.degrees(np.arctan(np.hypot(*self.slopes(latitudes, longitudes))))

    def check_covers(self, latitude: float, longitude: float) -> None:
        if np.isnan(self.dip(latitude, longitude)):
            raise InputError(f"Latitude {latitude:.2f}, longitude {longitude:.2f} is {self._describe_reach()}")


@dataclass(frozen=True)
class BuiltInInterface(Interface):
    """A quadratic fitted to Slab2 (Hayes et al. 2018) above 60 km, within `radius_km` of an origin."""

    name: str
    latitude: float
    longitude: float
    radius_km: float
    coefficients: tuple[float, ...]  # of 1, x, y, x^2, xy, y^2, with x east and y north in units of 100 km

    def depth_km(self, latitudes: ArrayLike, longitudes: ArrayLike) -> Floats:
        frame = LocalFrame(self.latitude, self.longitude)
        east_km, north_km = frame.to_km(*np.broadcast_arrays(latitudes, longitudes))
        x, y, c = east_km / 100, north_km / 100, self.coefficients
        depth = c[0] + c[1] * x + c[2] * y + c[3] * x * x + c[4] * x * y + c[5] * y * y
        return np.where(np.hypot(east_km, north_km) <= self.radius_km, depth, np.nan)

    def _describe_reach(self) -> str:
        return (
            f"beyond the built-in {self.name} interface, which reaches {self.radius_km:g} km from latitude "
            f"{self.latitude:g}, longitude {self.longitude:g}. Give a Slab2 depth file as the interface."
        )


@dataclass(frozen=True, eq=False)
class GriddedInterface(Interface):
    """Bilinear between the nodes of a grid."""

    grid: SlabGrid

    def depth_km(self, latitudes: ArrayLike, longitudes: ArrayLike) -> Floats:
        from scipy.interpolate import RegularGridInterpolator  # slow to import, and often not needed

        grid = self.grid
        east = wrap_longitude(longitudes, centre=(grid.longitudes[0] + grid.longitudes[-1]) / 2)
        points = np.stack(np.broadcast_arrays(np.asarray(latitudes, float), east), axis=-1)
        depth_at = RegularGridInterpolator((grid.latitudes, grid.longitudes), grid.depth_km, bounds_error=False)
        return np.asarray(depth_at(points), float).reshape(points.shape[:-1])

    def _describe_reach(self) -> str:
        return "off the slab in the interface file. Give the Slab2 depth file of this subduction zone."


BUILT_IN_INTERFACES = {
    interface.name: interface
    for interface in (
        BuiltInInterface("nankai", 33.3, 132.7, 110, (40.66, -28.93, 26.43, 10.88, -10.35, 6.48)),
        BuiltInInterface("cascadia", 47.9, -123.4, 150, (37.22, 18.23, 6.75, 3.27, -1.64, 2.76)),
        BuiltInInterface("hikurangi", -38.9, 178.0, 110, (12.64, -12.87, 9.03, 4.57, -9.88, 6.50)),
    )
}


def interface_for(region_name: str, slab: SlabGrid | None = None) -> Interface:
    """The user's grid if there is one, and otherwise the region's own surface."""
    check_choice("The region", region_name, BUILT_IN_INTERFACES)
    return BUILT_IN_INTERFACES[region_name] if slab is None else GriddedInterface(slab)


def _slope(before: Floats, here: Floats, after: Floats) -> Floats:
    """A central difference, or a one-sided one at the interface's edge."""
    behind, ahead = (here - before) / _SLOPE_REACH_KM, (after - here) / _SLOPE_REACH_KM
    return (np.where(np.isnan(behind), ahead, behind) + np.where(np.isnan(ahead), behind, ahead)) / 2
