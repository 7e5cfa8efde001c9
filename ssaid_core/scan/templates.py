"""What the scan looks for: bumps of slip on the interface, and how each would move the stations."""

from dataclasses import dataclass

import numpy as np

from ssaid_core.arrays import Floats, Integers
from ssaid_core.earth.geography import centre_of, distance_km
from ssaid_core.earth.interface import Interface
from ssaid_core.earth.patches import PATCH_KM, Patches, lay_patches
from ssaid_core.earth.rectangle import seismic_moment_nm
from ssaid_core.preparation.clean_network import CleanNetwork

# Deviations of each bump along strike and across, in km: like uniform slip on 50 x 35, 120 x 55 and 240 x 85 km.
_SIZES_KM = ((14.0, 10.0), (35.0, 16.0), (70.0, 25.0))
HALF_LENGTH = 1.3  # of a template's slip, in its deviations: four fifths of the moment lies within
_STRETCH_KM = 160.0  # a margin is searched in stretches of this length, so that the work grows only in proportion
_REACH_KM = 150.0  # of a stretch's stations; slip moves farther ones by under a twentieth of the nearest


@dataclass(frozen=True, eq=False)
class Stretch:
    """The templates on one length of the margin, and the stations that can see them."""

    templates: Integers
    rows: Integers
    responses: Floats  # (templates, east north up, stations): mm for 1 mm of slip at the top of the bump


@dataclass(frozen=True, eq=False)
class Templates:
    """The first are the smallest, one on each patch."""

    patches: Patches
    centres: Patches  # of each template
    spread_km: Floats  # its deviation along strike
    moment_nm: Floats  # of 1 mm of slip at its top
    stretches: list[Stretch]
    stretch_of: Integers
    seen_from: Floats  # (latitude and longitude, templates): the centre of the stations that each moves most
    on_interface: bool  # or else at the usual depth of slow slip

    def response(self, template: int) -> tuple[Integers, Floats]:
        """The stations that can see a template, and their motion as (east north up, stations)."""
        stretch = self.stretches[self.stretch_of[template]]
        return stretch.rows, stretch.responses[np.searchsorted(stretch.templates, template)]

    def apart_km(self, template: int, others: Integers) -> Floats:
        """Between their centres, or between the stations that they move if those are nearer.

        Slip beyond the network's edge is hard to place, so its centre may lie far from that of the slip beside it.
        """
        places = np.array([[self.centres.latitudes, self.centres.longitudes], self.seen_from])
        north, east = places[:, 0], places[:, 1]
        return distance_km(north[:, [template]], east[:, [template]], north[:, others], east[:, others]).min(axis=0)

    def beyond_edge_km(self, template: int, latitude: float, longitude: float) -> float:
        """From its slip to a place, or from the stations that it moves if those are nearer."""
        centres, (north, east) = self.centres, self.seen_from[:, template]
        apart_km = distance_km(
            latitude, longitude, [centres.latitudes[template], north], [centres.longitudes[template], east]
        )
        return float(apart_km.min() - HALF_LENGTH * self.spread_km[template])


def lay_templates(network: CleanNetwork, interface: Interface | None, convergence_azimuth: float) -> Templates | None:
    """None if no station has coordinates. Away from the interface, slip is taken to lie at its usual depth."""
    rows = np.flatnonzero(np.isfinite(network.latitudes + network.longitudes) & network.projection.any(axis=1))
    if not rows.size:
        return None
    place = network.latitudes[rows], network.longitudes[rows]
    patches = lay_patches(interface, *place, convergence_azimuth)
    if not (on_interface := interface is not None and len(patches) > 0):
        patches = lay_patches(None, *place, convergence_azimuth)
    on_patch, bumps, spread_km = [], [], []
    for along_km, across_km in _SIZES_KM:
        # Large bumps on every patch would be nearly alike.
        every = np.round(patches.along_km / PATCH_KM) % max(round(along_km / PATCH_KM / 1.5), 1) == 0
        on_patch.append(np.flatnonzero(every))
        bumps.append(patches.bumps(along_km, across_km)[every].astype(np.float32))
        spread_km.append(np.full(every.sum(), along_km))
    centres, slip_mm = patches[np.concatenate(on_patch)], np.vstack(bumps)
    responses = patches.responses(*place, convergence_azimuth).astype(np.float32)
    trenchward = -np.array([np.sin(np.radians(convergence_azimuth)), np.cos(np.radians(convergence_azimuth)), 0])
    for column in np.flatnonzero(~network.directed[rows]):  # its one component is taken as trenchward
        responses[:, 0, column] = responses[..., column] @ trenchward
    stretch_of = np.unique((centres.along_km - centres.along_km.min()) // _STRETCH_KM, return_inverse=True)[1]
    stretches = []
    for number in range(stretch_of.max() + 1):
        own = np.flatnonzero(stretch_of == number)
        apart_km = distance_km(centres.latitudes[own, None], centres.longitudes[own, None], *place).min(axis=0)
        near, used = apart_km <= _REACH_KM, slip_mm[own].any(axis=0)
        stretches.append(Stretch(own, rows[near], np.tensordot(slip_mm[own][:, used], responses[used][..., near], 1)))
    seen_from = np.zeros((2, len(centres)))
    for stretch in stretches:
        for template, response in zip(stretch.templates, stretch.responses, strict=True):
            stations = network.latitudes[stretch.rows], network.longitudes[stretch.rows]
            seen_from[:, template] = centre_of(*stations, (response.astype(float) ** 2).sum(axis=0))
    moment_nm = seismic_moment_nm(slip_mm @ patches.area_km2, 1)
    return Templates(
        patches, centres, np.concatenate(spread_km), moment_nm, stretches, stretch_of, seen_from, on_interface
    )
