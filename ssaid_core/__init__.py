"""SSAID: slow slip events in daily GNSS positions.

The names in ``__all__`` are the public interface. Everything below them may change.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

# Imported on first use, so that `ssaid --help` and the dashboard start without numba.
_HOMES = {
    "InputError": "errors",
    "detect": "detection.ssaid",
    "isolate_detect": "detection.isolate",
}

__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
