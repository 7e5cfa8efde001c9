"""Which bounds a posterior presses against."""

import numpy as np

from ssaid_core.arrays import Floats
from ssaid_core.faults.estimate import PARAMETERS
from ssaid_core.faults.interface import Interface
from ssaid_core.faults.posterior import rake_is_free
from ssaid_core.geography import LocalFrame
from ssaid_core.settings.faults import FaultSettings

# A posterior presses on a bound if a tenth of it lies within 0.3 standard deviations of that bound.
# A normal curve does so once its peak is nearer than about 0.6 of its own sigma.
_SHARE, _SIGMAS = 0.1, 0.3
_EDGE_KM = 5.0


def bounds_pressed(
    samples: Floats, frame: LocalFrame, interface: Interface, settings: FaultSettings
) -> tuple[str, ...]:
    """Each is the name of a setting, "surface" or "interface_edge"."""
    values = dict(zip(PARAMETERS, samples.reshape(-1, len(PARAMETERS)).T, strict=True))
    east_km, north_km = frame.to_km(values["latitude"], values["longitude"])
    margins = {
        "distance_max_km": settings.distance_max_km - np.hypot(east_km, north_km),
        "depth_min_km": values["depth_km"] - settings.depth_min_km,
        "depth_max_km": settings.depth_max_km - values["depth_km"],
        "surface": values["depth_km"] - values["width_km"] / 2 * np.sin(np.radians(values["dip"])),
    }
    for size in ("length_km", "width_km", "slip_mm"):
        for bound in (size.replace("_", "_min_"), size.replace("_", "_max_")):
            margins[bound] = np.abs(np.log(values[size] / getattr(settings, bound)))
    if not rake_is_free(settings):
        margins["rake_min"] = values["rake"] - settings.rake_min
        margins["rake_max"] = settings.rake_max - values["rake"]
    pressed = [name for name, margin in margins.items() if np.quantile(margin, _SHARE) < _SIGMAS * margin.std()]
    probes = _EDGE_KM * np.array([[1, -1, 0, 0], [0, 0, 1, -1]])[..., None]
    depths_around = interface.depth_km(*frame.to_degrees(east_km + probes[0], north_km + probes[1]))
    if np.isnan(depths_around).any(axis=0).mean() > _SHARE:
        pressed.append("interface_edge")
    return tuple(pressed)
