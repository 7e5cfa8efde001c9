"""Draws the figures of the method pages into docs/images/, from small simulated networks. It needs matplotlib."""

import warnings
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Polygon

import ssaid_core as ssaid
from ssaid_core import robust
from ssaid_core.analysis.event import Event
from ssaid_core.analysis.events import Events
from ssaid_core.analysis.network import Network
from ssaid_core.arrays import Floats
from ssaid_core.earth.geography import LocalFrame, centre_of
from ssaid_core.earth.patches import PATCH_KM
from ssaid_core.earth.rectangle import Fault, fault_of_row
from ssaid_core.preparation.clean_network import project
from ssaid_core.scan.search import scan
from ssaid_core.scan.statistic import Statistic
from ssaid_core.scan.templates import Templates, lay_templates
from ssaid_core.simulation.network import SimulatedNetwork
from ssaid_core.trajectory.kalman import MEMORY_DAYS
from ssaid_core.trajectory.model import AFTERSLIP_DAYS, ramp_shape

IMAGES = Path(__file__).parent / "images"
BLUE, ORANGE, GREEN, GREY = "#0072b2", "#d55e00", "#009e73", "#999999"
STYLE: dict[Any, Any] = {"font.size": 9, "axes.titlesize": 9, "axes.titlelocation": "left", "legend.frameon": False}
STYLE |= {"axes.spines.top": False, "axes.spines.right": False, "figure.constrained_layout.use": True}


def draw_trajectory() -> None:
    simulated = ssaid.simulate_network(stations=9, days=600, magnitudes=[6.4, 6.4], earthquake_mw=6.9, seed=2)
    network = ssaid.clean_network(simulated.inputs)
    cleaned, row = network.cleaned, _most_moved(network, simulated)
    removed_mm = project(cleaned.removed_mm(row), cleaned.projection[row])
    figure, (above, below) = plt.subplots(2, figsize=(8, 4), sharex=True)
    above.plot(cleaned.trenchward_mm(row) + removed_mm, ".", ms=2, color=GREY, label="Daily positions")
    above.plot(removed_mm, color=BLUE, label="Velocity, earthquake step and afterslip")
    above.set(title="(a) One station, and the terms that cleaning removes", ylabel="Trenchward (mm)")
    below.plot(cleaned.trenchward_mm(row), ".", ms=2, color=GREY)
    below.set(title="(b) What remains", xlabel="Day", ylabel="Trenchward (mm)")
    _shade_planted(below, network, simulated)
    above.legend()
    below.legend()
    _save(figure, "trajectory")


def draw_noise() -> None:
    simulated = ssaid.simulate_network(stations=4, days=3000, magnitudes=[], shared_mm=0, gap_share=0, seed=1)
    cleaned = ssaid.clean_network(simulated.inputs).cleaned
    east_mm, scales = cleaned.positions_mm[0, :, 0], 2 ** np.arange(9)
    east_mm = east_mm[np.isfinite(east_mm)]
    measured, white, coloured = [], [], []
    for scale in scales:
        wavelet = np.repeat([1.0, -2.0, 1.0], scale) / scale
        lags = np.abs(np.subtract.outer(np.arange(wavelet.size), np.arange(wavelet.size)))
        measured.append(robust.sigma(np.convolve(east_mm, wavelet, "valid")) ** 2)
        white.append(cleaned.noise.white_mm2[0, 0] * wavelet @ wavelet)
        coloured.append([wavelet @ np.exp(-lags / days) @ wavelet for days in MEMORY_DAYS])
    coloured_mm2 = np.array(coloured) * cleaned.noise.coloured_mm2[0, 0]
    figure, axes = plt.subplots(figsize=(7, 3))
    axes.loglog(scales, measured, "o", color="black", label="Measured in one east series")
    axes.loglog(scales, white + coloured_mm2.sum(axis=1), color=BLUE, label="Fitted model: the sum of")
    axes.loglog(scales, white, "--", color=GREY, label="white noise")
    for days, variances, colour in zip(MEMORY_DAYS, coloured_mm2.T, (ORANGE, GREEN, "#cc79a7"), strict=True):
        axes.loglog(scales, variances, ":", color=colour, label=f"noise with a memory of {days:g} days")
    axes.set(xlabel="Scale (days)", ylabel="Wavelet variance (mm²)", ylim=(0.01, 30))
    figure.legend(loc="outside right center")
    _save(figure, "noise")


def draw_vote(network: Network, simulated: SimulatedNetwork) -> None:
    values_mm = network.cleaned.trenchward_mm(_most_moved(network, simulated))
    days = np.flatnonzero(np.isfinite(values_mm))
    found = ssaid.detect(values_mm[days], quick=True, vote="adaptive")
    figure, (above, below) = plt.subplots(2, figsize=(8, 3.6), sharex=True, height_ratios=(2, 1))
    above.plot(values_mm, ".", ms=2, color=GREY)
    _shade_planted(above, network, simulated)
    points = days[found.change_points]
    above.vlines(points, np.nanmin(values_mm), np.nanmax(values_mm), color=BLUE, lw=0.8, label="Change-points")
    above.set(title="(a) One cleaned series", ylabel="Trenchward (mm)")
    below.bar(days, found.day_votes, width=1.5, color=BLUE)
    below.set(title="(b) The members' votes for each day", xlabel="Day", ylabel="Share")
    figure.legend(loc="outside upper center", ncols=2)
    _save(figure, "vote")


def draw_statistic(network: Network, simulated: SimulatedNetwork, templates: Templates) -> None:
    statistic = Statistic(network.cleaned, templates)
    ladder, best, best_scores = statistic.ladder, 0, np.zeros(1)
    for number, stretch in enumerate(templates.stretches):
        scores = statistic.raw_scores(number)
        statistic.measure_scatter(stretch, scores, np.ones(ladder.starts.size, bool), seeking=True)
        scores = statistic.standardised(stretch, scores)
        if scores.max() > best_scores.max():
            row = scores.max(axis=1).argmax()
            best, best_scores = int(stretch.templates[row]), scores[row]
    figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.3), width_ratios=(1, 1.7))
    frame, patches, centres = _map(left, network), templates.patches, templates.centres
    left.plot(*frame.to_km(patches.latitudes, patches.longitudes), ".", ms=2, color=GREY)
    left.plot(*frame.to_km(centres.latitudes[best], centres.longitudes[best]), "*", ms=13, color=ORANGE)
    rows, response = templates.response(best)
    place_km = frame.to_km(network.cleaned.latitudes[rows], network.cleaned.longitudes[rows])
    left.quiver(*place_km, *response[:2], color=BLUE, scale=9 * np.hypot(*response[:2]).max())
    left.set(title="(a) A template's pattern", xlim=(-80, 80), ylim=(-80, 80))
    for rung in range(ladder.durations.size):
        cells = ladder.cells_of(rung)
        middles = (ladder.starts[cells] + ladder.ends[cells]) / 2
        edges = np.r_[middles, middles[-1] + ladder.strides[rung]] - ladder.strides[rung] / 2
        colours = right.pcolormesh(
            edges, [rung - 0.5, rung + 0.5], best_scores[None, cells], cmap="RdBu_r", vmin=-8, vmax=8
        )
    planted = [network.cleaned.day_of(start) for start in simulated.truth.start]
    right.plot(planted, np.full(len(planted), -0.8), "^", color="black")
    right.set_yticks(range(ladder.durations.size), ladder.durations)
    right.set(title="(b) Its score for every ramp; ▲ marks planted events", xlabel="Middle day of the ramp")
    right.set_ylabel("Duration (days)")
    figure.colorbar(colours, label="Score", extend="both")
    _save(figure, "statistic")


def draw_rivals() -> None:
    days = np.arange(-20, 61)
    afterslip = np.log1p(np.maximum(days, 0) / AFTERSLIP_DAYS[0])
    shapes = {
        "Slow slip": ramp_shape(days, 0, 20),
        "Earthquake": ramp_shape(days, 9, 10),
        "Afterslip": afterslip / afterslip[-1],
        "Excursion": ramp_shape(days, 0, 20) - ramp_shape(days, 35, 45),
        "Several events": (ramp_shape(days, 0, 4) + ramp_shape(days, 18, 22)) / 2,
    }
    figure, row = plt.subplots(1, len(shapes), figsize=(9, 1.9), sharey=True)
    for axes, (name, shape) in zip(row, shapes.items(), strict=True):
        axes.plot(days, shapes["Slow slip"], "--", color=GREY)
        axes.plot(days, shape, color=BLUE)
        axes.set(title=name, xlabel="Day", yticks=[])
    row[0].set_ylabel("Displacement")
    _save(figure, "rivals", "Sketch")


def draw_error_rate(events: Events, templates: Templates) -> None:
    found = scan(events.network.cleaned, templates, lambda done, total: None)
    trenchward = [group[0].peak.score for group in found.groups]
    figure, (left, right) = plt.subplots(1, 2, figsize=(8.5, 3))
    for scores, colour, name in ((found.noise_scores, GREY, "Landward peaks"), (trenchward, ORANGE, "Candidates")):
        left.semilogy(np.sort(scores)[::-1], 1 + np.arange(len(scores)), "o", ms=4, color=colour, label=name)
    left.set(title="(a) The peaks of one network", xlabel="Score", ylabel="Number at least this high")
    rates = events.survey.error_rates.query("score <= 7")
    right.plot(rates.score, rates.chance_false, color=ORANGE, label="Chance of noise")
    right.plot(rates.score, rates.false_discovery_rate, color=BLUE, label="False-discovery rate")
    right.axhline(0.1, ls=":", color="black", label="The default cut")
    right.set(title="(b) What a candidate with each score is given", xlabel="Score", ylabel="Probability")
    left.legend()
    right.legend()
    _save(figure, "error-rate")


def draw_fault(network: Network, simulated: SimulatedNetwork, event: Event) -> None:
    fault, truth = ssaid.invert_fault(network, event), simulated.truth.loc[simulated.truth.mw.idxmax()]
    figure, (left, right) = plt.subplots(1, 2, figsize=(8.5, 3.5))
    frame, moved = _map(left, network), fault.displacements
    left.add_patch(Polygon(_corners_km(fault_of_row(truth), frame), fill=False, ls="--", label="Planted"))
    left.add_patch(Polygon(_corners_km(fault.rectangle, frame), color=ORANGE, alpha=0.3, label="Best fault"))
    for kind, colour in (("observed", "black"), ("modelled", BLUE)):
        motion_mm = moved[f"{kind}_east_mm"], moved[f"{kind}_north_mm"]
        place_km = frame.to_km(moved.latitude.to_numpy(), moved.longitude.to_numpy())
        arrows = left.quiver(*place_km, *motion_mm, color=colour, scale=70, width=0.005, label=kind.capitalize())
    left.quiverkey(arrows, 0.12, 0.04, 5, "5 mm")
    left.set(title="(a) Displacements and the fault", xlim=(-80, 80), ylim=(-80, 80))
    left.legend(loc="upper left", bbox_to_anchor=(1, 1))
    right.hist(fault.samples.mw, 40, color=ORANGE, alpha=0.5)
    right.axvline(truth.mw, ls="--", color="black")
    right.set(title="(b) The posterior of Mw, and the planted value", xlabel="Mw", ylabel="Draws")
    _save(figure, "fault")


def draw_slip() -> None:
    simulated = ssaid.simulate_network(region="cascadia", days=300, magnitudes=[6.7], migrating=True, seed=1)
    network = ssaid.clean_network(simulated.inputs)
    history = ssaid.invert_slip(network, _strongest(ssaid.find_events(network))).history
    figure, (left, right) = plt.subplots(1, 2, figsize=(8.5, 3.3))
    frame = _map(left, network)
    place_km = frame.to_km(history.latitudes, history.longitudes)
    colours = left.scatter(*place_km, c=history.slip_mm.sum(axis=1), s=70, cmap="Oranges", zorder=0)
    planted = _corners_km(fault_of_row(simulated.truth.iloc[0]), frame)
    left.add_patch(Polygon(planted, fill=False, ls="--"))
    left.set_title("(a) Total slip, and the planted fault")
    figure.colorbar(colours, label="Slip (mm)")
    bands_km, band = np.unique(history.along_km, return_inverse=True)
    days = (history.edges - history.edges[0]).astype(int)
    rates = np.array([np.bincount(band, step) for step in history.moments_nm.T]).T / np.diff(days)
    edges_km = np.r_[bands_km, bands_km[-1] + PATCH_KM] - PATCH_KM / 2
    figure.colorbar(right.pcolormesh(days, edges_km, rates / 1e16, cmap="Oranges"), label="10¹⁶ N m a day")
    right.set(title="(b) Moment rate", xlabel="Day of the history", ylabel="Along strike (km)")
    _save(figure, "slip")


def _strongest(events: Events) -> Event:
    return max(events, key=lambda event: event.score)


def _most_moved(network: Network, simulated: SimulatedNetwork) -> int:
    """The station that the planted events moved farthest trenchward."""
    cleaned = network.cleaned
    faults = [fault_of_row(row) for _, row in simulated.truth.iterrows()]
    moved_mm = [ssaid.surface_displacement_mm(fault, cleaned.latitudes, cleaned.longitudes) for fault in faults]
    return int(project(np.sum(moved_mm, axis=0), cleaned.projection).argmax())


def _shade_planted(axes: Axes, network: Network, simulated: SimulatedNetwork) -> None:
    for start, end in zip(simulated.truth.start, simulated.truth.end, strict=True):
        shade = axes.axvspan(network.cleaned.day_of(start), network.cleaned.day_of(end), color=ORANGE, alpha=0.3, lw=0)
    shade.set_label("Planted slow slip")


def _map(axes: Axes, network: Network) -> LocalFrame:
    place = network.cleaned.latitudes, network.cleaned.longitudes
    frame = LocalFrame(*centre_of(*place))
    axes.plot(*frame.to_km(*place), "^", ms=3, color="black")
    axes.set(aspect="equal", xlabel="East (km)", ylabel="North (km)")
    return frame


def _corners_km(fault: Fault, frame: LocalFrame) -> Floats:
    sine, cosine = np.sin(np.radians(fault.strike)), np.cos(np.radians(fault.strike))
    along_km = np.outer([-1, 1, 1, -1], [sine, cosine]) * fault.length_km / 2
    across_km = np.outer([-1, -1, 1, 1], [cosine, -sine]) * fault.width_km / 2 * np.cos(np.radians(fault.dip))
    return np.ravel(frame.to_km(fault.latitude, fault.longitude)) + along_km + across_km


def _save(figure: Figure, name: str, label: str = "Simulated data") -> None:
    figure.supxlabel(label, x=0.995, ha="right", size=8, color="#555555", style="italic")
    figure.savefig(IMAGES / f"method-{name}.png", dpi=100)
    plt.close(figure)


def main() -> None:
    warnings.simplefilter("ignore", ssaid.SSAIDWarning)
    plt.rcParams.update(STYLE)
    simulated = ssaid.simulate_network(stations=25, days=730, magnitudes=[6.0, 6.4, 5.8, 6.2, 5.9], seed=3)
    network = ssaid.clean_network(simulated.inputs)
    events = ssaid.find_events(network)
    templates = lay_templates(network.cleaned, network.interface, network.settings.region.convergence_azimuth)
    assert templates is not None
    draw_trajectory()
    draw_noise()
    draw_statistic(network, simulated, templates)
    draw_rivals()
    draw_error_rate(events, templates)
    draw_slip()
    draw_fault(network, simulated, _strongest(events))
    draw_vote(network, simulated)


if __name__ == "__main__":
    main()
