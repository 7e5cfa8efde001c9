"""What an experiment in the Lab runs."""

from dataclasses import dataclass

from ssaid_core.errors import InputError
from ssaid_core.lab.aic import check_aic_options
from ssaid_core.lab.methods import METHODS
from ssaid_core.settings.checks import check_choice, check_number, check_whole

NOISE_KINDS = ("white", "flicker")
MOST_NOISE_PERCENT = 300


@dataclass(frozen=True)
class LabSettings:
    """Flat, so that it goes through JSON. Noise is in percent of the signal's standard deviation."""

    days: int = 730
    recurrence_days: float = 74
    white_percent: float = 25
    flicker_percent: float = 0
    methods: tuple[str, ...] = ("ssaid_quick", "isolate", "aic", "l1")
    aic_window_days: int = 15
    aic_threshold: float = -20
    seed: int = 0
    swept_noise: str = "white"  # a sweep replaces this noise's level and keeps the other's
    sweep_percents: tuple[float, ...] = (1, 5, 10, 25, 40, 60, 80, 100)
    seeds_per_level: int = 10

    def __post_init__(self) -> None:
        check_whole("The number of days", self.days, 200, 1461)
        check_number("The recurrence in days", self.recurrence_days, 30, 730)
        check_number("The white noise in percent", self.white_percent, 0, MOST_NOISE_PERCENT)
        check_number("The flicker noise in percent", self.flicker_percent, 0, MOST_NOISE_PERCENT)
        check_aic_options(self.aic_window_days, self.aic_threshold)
        if self.aic_window_days > self.days:
            raise InputError(f"The AIC window ({self.aic_window_days} days) is longer than the series.")
        check_whole("The seed", self.seed, 0, 2**32 - 1)
        check_choice("The noise to sweep", self.swept_noise, NOISE_KINDS)
        check_whole("The number of seeds a level", self.seeds_per_level, 1, 1000)
        for method_id in _listed("method", self.methods):
            check_choice("A method", method_id, list(METHODS))
        for percent in _listed("noise level", self.sweep_percents):
            check_number("A noise level in percent", percent, 0, MOST_NOISE_PERCENT)
        object.__setattr__(self, "methods", tuple(name for name in METHODS if name in self.methods))
        object.__setattr__(self, "sweep_percents", tuple(sorted(set(map(float, self.sweep_percents)))))


def _listed(noun: str, items: object) -> list | tuple:
    if not isinstance(items, list | tuple) or not items:
        raise InputError(f"Choose at least one {noun}, in a list, not {items!r}.")
    return items
