"""Sets up the posterior of a fault from data and settings: the stations, the priors and the bounds."""

import math

import numpy as np

from ssaid_core.arrays import Floats
from ssaid_core.errors import InputError
from ssaid_core.faults.displacement import Displacements
from ssaid_core.faults.interface import Interface
from ssaid_core.faults.walk import RAKE, Posterior, walk
from ssaid_core.geography import LocalFrame
from ssaid_core.settings.faults import FaultSettings

# The paper's first guess, as a state: 50 by 35 km, 10 mm of slip, a rake of 110 degrees.
FIRST_GUESS = np.array([0, 0, math.log(50), math.log(35), math.log(10), 110, 0, 0, 0])
# Length, width and slip are log-normal about it, broadly. Without that, the best fault of a weak event
# drifts to whichever corner of the bounds the noise favours.
_PRIOR_WEIGHTS = np.array([0, 0, 0.9**-2, 0.7**-2, 1.3**-2, 0, 0, 0, 0])
_OFF_INTERFACE = np.array([15.0, 45.0, 15.0])  # how far the first stage may go: km of depth, strike, dip
_LEAST_STATIONS, _MOST_STATIONS = 3, 200
_CELL_KM = 3.0
_LEAST_SHARED_SIGMA_MM = 1e-6
_MEDIAN_NORMAL_SIZE = 0.6745


def stations_around(
    displacements: Displacements, frame: LocalFrame, strike: float, settings: FaultSettings
) -> Displacements:
    """Those with data in a box about the first guess; of very many, the nearest."""
    east, north = frame.to_km(displacements.latitudes, displacements.longitudes)
    sin, cos = math.sin(math.radians(strike)), math.cos(math.radians(strike))
    along_strike = np.abs(east * sin + north * cos) / settings.stations_along_strike_km
    along_dip = np.abs(east * cos - north * sin) / settings.stations_along_dip_km
    measured = (_weights(displacements) > 0).any(axis=1)
    rows = np.flatnonzero(measured & (along_strike <= 1) & (along_dip <= 1))
    if len(rows) < _LEAST_STATIONS:
        raise InputError(
            f"A fault needs {_LEAST_STATIONS} stations with east, north or up positions on both sides of the "
            f"event, within {settings.stations_along_strike_km:g} km along strike and "
            f"{settings.stations_along_dip_km:g} km along dip; found {len(rows)}."
        )
    nearest = np.argsort(np.hypot(along_strike, along_dip)[rows], kind="stable")[:_MOST_STATIONS]
    return displacements.select(np.sort(rows[nearest]))


def build_posterior(
    displacements: Displacements, frame: LocalFrame, interface: Interface, settings: FaultSettings
) -> Posterior:
    weights, radius_km = _weights(displacements), float(settings.distance_max_km)
    least = np.log([settings.length_min_km, settings.width_min_km, settings.slip_min_mm])
    greatest = np.log([settings.length_max_km, settings.width_max_km, settings.slip_max_mm])
    rakes = (-np.inf, np.inf) if rake_is_free(settings) else (settings.rake_min, settings.rake_max)
    east_km, north_km = frame.to_km(displacements.latitudes, displacements.longitudes)
    return Posterior(
        east_km,
        north_km,
        observed_mm=np.ascontiguousarray(np.where(weights > 0, displacements.observed_mm, 0.0).T),
        weights=np.ascontiguousarray(weights.T),
        shared_weights=np.maximum(displacements.shared_sigma_mm, _LEAST_SHARED_SIGMA_MM) ** -2.0,
        lower=np.array([-radius_km, -radius_km, *least, rakes[0], *-_OFF_INTERFACE]),
        upper=np.array([radius_km, radius_km, *greatest, rakes[1], *_OFF_INTERFACE]),
        prior_mean=FIRST_GUESS,
        prior_weights=_PRIOR_WEIGHTS,
        surface=_surface(frame, interface, radius_km),
        cell_km=_CELL_KM,
        radius_km=radius_km,
        depth_min_km=float(settings.depth_min_km),
        depth_max_km=float(settings.depth_max_km),
    )


def rake_is_free(settings: FaultSettings) -> bool:
    return settings.rake_max - settings.rake_min == 360


def with_rakes_around(posterior: Posterior, rake: float) -> Posterior:
    """Cut the circle of rakes open opposite `rake`, where the walk is least likely to go."""
    lower, upper = posterior.lower.copy(), posterior.upper.copy()
    lower[RAKE], upper[RAKE] = rake - 180, rake + 180
    return posterior._replace(lower=lower, upper=upper)


def with_misfit_of(posterior: Posterior, state: Floats) -> Posterior:
    """Widen the errors if even this fault misses by more than they allow: real slip is no rectangle."""
    residuals = posterior.observed_mm - evaluate(posterior, state)[1]
    sizes = [
        np.abs(residual - np.median(residual[weights > 0]))[weights > 0] * np.sqrt(weights[weights > 0])
        for residual, weights in zip(residuals, posterior.weights, strict=True)
        if weights.any()
    ]
    excess = max(float(np.median(np.concatenate(sizes))) / _MEDIAN_NORMAL_SIZE, 1.0)
    return posterior._replace(weights=posterior.weights / excess**2)


def evaluate(posterior: Posterior, state: Floats) -> tuple[float, Floats]:
    """The log density, which is -inf out of bounds, and the displacements (3, stations)."""
    density, modelled_mm = np.empty(1), np.empty_like(posterior.observed_mm)
    walk(posterior, np.array([state]), np.zeros(1), density, modelled_mm)
    return float(density[0]), modelled_mm


def _weights(displacements: Displacements) -> Floats:
    sigma = np.asarray(displacements.sigma_mm, float)
    return np.where(np.isfinite(displacements.observed_mm) & (sigma > 0), sigma, np.inf) ** -2.0


def _surface(frame: LocalFrame, interface: Interface, radius_km: float) -> Floats:
    cells = int(radius_km / _CELL_KM) + 1
    axis_km = _CELL_KM * np.arange(-cells, cells + 1)
    points = frame.to_degrees(*np.meshgrid(axis_km, axis_km, indexing="ij"))
    return np.stack([interface.depth_km(*points), *interface.slopes(*points)], axis=-1)
