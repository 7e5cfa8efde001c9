"""A fault from an event's displacements, in the two stages of Ma, Anastasiou and Montiel."""

from itertools import islice

import numpy as np

from ssaid_core.arrays import Floats
from ssaid_core.errors import InputError
from ssaid_core.faults.bounds import bounds_pressed
from ssaid_core.faults.chains import Chains
from ssaid_core.faults.convergence import convergence, has_converged
from ssaid_core.faults.displacement import Displacements
from ssaid_core.faults.estimate import FaultEstimate
from ssaid_core.faults.interface import Interface
from ssaid_core.faults.okada import surface_displacement_mm
from ssaid_core.faults.posterior import (
    FIRST_GUESS,
    build_posterior,
    evaluate,
    rake_is_free,
    stations_around,
    with_misfit_of,
    with_rakes_around,
)
from ssaid_core.faults.readout import read_out
from ssaid_core.faults.walk import OFF_DEPTH, RAKE, Posterior
from ssaid_core.geography import LocalFrame, wrap_longitude
from ssaid_core.settings.faults import FaultSettings
from ssaid_core.settings.regions import Region

_ALL_NINE, _SIX_ON_INTERFACE = len(FIRST_GUESS), OFF_DEPTH
_STARTS, _START_SCATTER = 10, np.array([25, 25, 0.5, 0.5, 0.7, 40, 0, 0, 0])
_CHAINS, _DRAWS, _THINNING = 4, 1000, 15
_MOST_DOUBLINGS, _MARGIN = 3, 1.5
_MOST_TRIES = 5000


def invert_fault(
    displacements: Displacements,
    latitude: float,
    longitude: float,
    interface: Interface,
    region: Region,
    settings: FaultSettings,
    seed: int,
) -> FaultEstimate:
    """The fault on the interface that explains the displacements around a first guess at its place."""
    interface.check_covers(latitude, longitude)
    frame, random = LocalFrame(latitude, longitude), np.random.default_rng(seed)
    used = stations_around(displacements, frame, float(interface.strike(latitude, longitude)), settings)
    posterior = build_posterior(used, frame, interface, settings)
    free_fit, starts = _first_stage(posterior, random)
    posterior = with_misfit_of(posterior, free_fit)
    if rake_is_free(settings):
        starts[:, RAKE] = wrap_longitude(starts[:, RAKE], centre=starts[0, RAKE])
        posterior = with_rakes_around(posterior, starts[0, RAKE])
    walked = _second_stage(posterior, starts, random)
    fault, samples = read_out(*walked, frame, interface, rake_is_free(settings))
    r_hat, effective_samples = convergence(samples)
    return FaultEstimate(
        fault,
        samples,
        used,
        surface_displacement_mm(fault, used.latitudes, used.longitudes),
        r_hat,
        effective_samples,
        converged=has_converged(r_hat, effective_samples),
        on_bound=bounds_pressed(samples, frame, interface, settings),
        accepted=region.accepts_slip_azimuth(fault.slip_azimuth),
    )


def _first_stage(posterior: Posterior, random: np.random.Generator) -> tuple[Floats, Floats]:
    """The best fit with all nine parameters free, and the best few moved back onto the interface."""
    starts = _starts(posterior, random)
    fits, densities = zip(*(_explore(posterior, start, 250, random) for start in starts), strict=True)
    ranking = np.argsort(densities, kind="stable")[::-1][:_CHAINS]
    best, _ = _explore(posterior, fits[ranking[0]], 500, random)
    on_interface = np.array([best, *(fits[rank] for rank in ranking[1:])])
    on_interface[:, _SIX_ON_INTERFACE:] = 0
    in_bounds = np.isfinite([evaluate(posterior, state)[0] for state in on_interface])
    return best, np.where(in_bounds[:, None], on_interface, starts[ranking])


def _starts(posterior: Posterior, random: np.random.Generator) -> Floats:
    """The paper's first guess and others near it; or, if the bounds rule those out, any within them."""
    lower, upper = posterior.lower, posterior.upper
    near = FIRST_GUESS + _START_SCATTER * random.standard_normal((10 * _STARTS, _ALL_NINE))
    anywhere = random.uniform(np.maximum(lower, -360), np.minimum(upper, 360), (_MOST_TRIES, _ALL_NINE))
    anywhere[:, _SIX_ON_INTERFACE:] = 0
    tries = np.vstack([np.clip(FIRST_GUESS, lower, upper), near, anywhere])
    starts = list(islice((state for state in tries if np.isfinite(evaluate(posterior, state)[0])), _STARTS))
    if not starts:
        raise InputError(
            f"No fault within the bounds lies underground on the interface, {posterior.depth_min_km:g} to "
            f"{posterior.depth_max_km:g} km deep and within {posterior.radius_km:g} km of the first guess."
        )
    return np.resize(starts, (_STARTS, _ALL_NINE))


def _explore(posterior: Posterior, start: Floats, steps: int, random: np.random.Generator) -> tuple[Floats, float]:
    chain = Chains(posterior, start, _ALL_NINE, random)
    chain.burn_in(rounds=6, steps=steps)
    return chain.climb(chain.states[0], steps)


def _second_stage(posterior: Posterior, starts: Floats, random: np.random.Generator) -> tuple[Floats, Floats, Floats]:
    """The peak on the interface, then states (chains, draws, parts) and their log densities."""
    chains = Chains(posterior, starts, _SIX_ON_INTERFACE, random)
    chains.burn_in(rounds=14, steps=400)
    states, densities = chains.sample(_DRAWS, _THINNING)
    for doubling in range(_MOST_DOUBLINGS):
        r_hat, effective_samples = convergence(states[..., :_SIX_ON_INTERFACE])
        # Aim past the mark, since the verdict also covers Mw and the other derived values.
        if has_converged(1 + _MARGIN * (r_hat - 1), effective_samples / _MARGIN):
            break
        more_states, more_densities = chains.sample(_DRAWS, _THINNING * 2**doubling)
        states = np.hstack([states, more_states])[:, 1::2]
        densities = np.hstack([densities, more_densities])[:, 1::2]
    highest = states[np.unravel_index(densities.argmax(), densities.shape)]
    return chains.climb(highest, steps=2000)[0], states, densities
