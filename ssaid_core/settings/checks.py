"""Checks that settings share. Each message names the setting and what it may be."""

from collections.abc import Collection
from datetime import date
from numbers import Integral, Real
from typing import Any

from ssaid_core.errors import InputError


def check_number(name: str, value: Any, lowest: float, highest: float) -> None:
    if isinstance(value, bool) or not isinstance(value, Real) or not lowest <= float(value) <= highest:
        raise InputError(f"{name} must be a number from {lowest:g} to {highest:g}, not {value!r}.")


def check_whole(name: str, value: Any, lowest: int, highest: int) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or not lowest <= int(value) <= highest:
        raise InputError(f"{name} must be a whole number from {lowest} to {highest}, not {value!r}.")


def check_choice(name: str, value: Any, choices: Collection[str]) -> None:
    if value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}.")


def iso_date(name: str, value: Any) -> str:
    """`value`, a date or its text, as YYYY-MM-DD."""
    try:
        return date.fromisoformat(str(value).strip().split(" ")[0].split("T")[0]).isoformat()
    except ValueError:
        raise InputError(f"{name} must be a date such as 2010-01-31, not {value!r}.") from None
