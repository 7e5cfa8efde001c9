"""Which events to plant in a network, to learn what it could see."""

from dataclasses import dataclass

from ssaid_core.errors import InputError
from ssaid_core.settings.checks import check_number, check_whole


@dataclass(frozen=True)
class RecoverySettings:
    magnitudes: tuple[float, ...] = (5.8, 6.0, 6.2, 6.4)
    events_per_magnitude: int = 8
    seed: int = 0

    def __post_init__(self) -> None:
        if not self.magnitudes:
            raise InputError("Give at least one magnitude to plant.")
        for mw in self.magnitudes:
            check_number("A planted magnitude", mw, 4, 8)
        check_whole("The number of events for each magnitude", self.events_per_magnitude, 1, 500)
        check_whole("The seed", self.seed, 0, 2**32 - 1)
