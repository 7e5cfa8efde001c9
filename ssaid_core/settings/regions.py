"""What differs between subduction zones, and the three presets."""

from dataclasses import dataclass, replace
from typing import Any

from ssaid_core.errors import InputError
from ssaid_core.settings.checks import check_choice, check_number, check_whole

REGION_NAMES = ("nankai", "cascadia", "hikurangi")


@dataclass(frozen=True)
class Region:
    """Azimuths are degrees clockwise from north. `name` also chooses the built-in interface."""

    name: str
    convergence_azimuth: float
    slip_azimuth_min: float  # accepted slip runs clockwise from min to max, through north if need be
    slip_azimuth_max: float
    duration_min_days: int
    duration_max_days: int
    pair_max_days: int  # the paper's D_max
    neighbour_radius_km: float
    averaging_days: int  # w: the days averaged on either side of an event

    def __post_init__(self) -> None:
        check_choice("The region", self.name, REGION_NAMES)
        check_number("The convergence azimuth", self.convergence_azimuth, 0, 360)
        check_number("The least slip azimuth", self.slip_azimuth_min, 0, 360)
        check_number("The greatest slip azimuth", self.slip_azimuth_max, 0, 360)
        check_whole("The shortest duration in days", self.duration_min_days, 1, 180)
        check_whole("The longest duration in days", self.duration_max_days, 1, 180)
        check_whole("D_max in days", self.pair_max_days, 1, 180)
        check_number("The neighbour radius in km", self.neighbour_radius_km, 0, 1000)
        check_whole("The averaging window w in days", self.averaging_days, 1, 60)
        if not self.duration_min_days <= self.duration_max_days <= self.pair_max_days:
            raise InputError(
                f"The shortest duration ({self.duration_min_days} days), the longest "
                f"({self.duration_max_days}) and D_max ({self.pair_max_days}) must not fall in that order."
            )

    def accepts_slip_azimuth(self, azimuth: float) -> bool:
        span = self.slip_azimuth_max - self.slip_azimuth_min
        return bool(span == 360 or (azimuth - self.slip_azimuth_min) % 360 <= span % 360)


_PRESETS = {
    "nankai": Region("nankai", 310, 100, 170, 3, 7, 14, 30, 7),
    "cascadia": Region("cascadia", 55, 200, 280, 7, 25, 45, 50, 10),
    "hikurangi": Region("hikurangi", 290, 70, 150, 7, 25, 45, 40, 10),
}


def region_preset(name: str, **changes: Any) -> Region:
    """A preset, with any of its values changed."""
    check_choice("The region", name, REGION_NAMES)
    return replace(_PRESETS[name], **changes)
