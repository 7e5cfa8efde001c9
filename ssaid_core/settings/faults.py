"""Which faults to invert, and within what bounds."""

from dataclasses import dataclass

from ssaid_core.settings.checks import check_choice

FAULT_TARGETS = ("events", "probable", "none")


@dataclass(frozen=True)
class FaultSettings:
    """Flat, with numbers and text only, so that it goes through JSON unchanged."""

    targets: str = "events"  # "probable": each event, and every probable candidate as the paper does

    def __post_init__(self) -> None:
        check_choice("The faults to invert", self.targets, FAULT_TARGETS)
