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
    "read_inputs": "reading.network",
    "ReadOptions": "reading.options",
    "run_network": "runs.pipeline",
    "open_run": "runs.folder",
    "RunSettings": "settings.run",
    "region_preset": "settings.regions",
    "CleaningSettings": "settings.cleaning",
    "ExcludedPeriod": "settings.cleaning",
    "DetectionSettings": "settings.detection",
    "ScoreSettings": "settings.scoring",
    "FaultSettings": "settings.faults",
    "Fault": "faults.rectangle",
    "surface_displacement_mm": "faults.okada",
    "simulate_slow_slip": "simulation.rate_state",
    "simulate_network": "simulation.network",
    "white_noise": "simulation.noise",
    "flicker_noise": "simulation.noise",
    "shared_noise": "simulation.noise",
    "success_rate": "lab.scores",
    "right_count_rate": "lab.scores",
    "count_detections": "lab.scores",
    "detect_isolate": "lab.isolate_alone",
    "detect_aic": "lab.aic",
    "detect_l1_trend": "lab.l1_trend",
}

__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
