"""White against flicker noise (section 4.3)."""

from dataclasses import replace

import numpy as np

from paper.page import WHITE_NOISE_AXIS, new_panels, save, table
from ssaid_core.lab.experiments import run_sweep
from ssaid_core.lab.settings import LabSettings

WHITE_PERCENTS = (1, 11, 21, 31, 39)
FLICKER_PERCENTS = (1, 7, 15, 23, 31, 39)
SEEDS = 20
# White and flicker levels at which the paper's text gives R_sd, and what it says.
PAPER = {(21, 15): "100%", (31, 15): "about 80%", (21, 31): "about 20%"}


def measure(scaled) -> dict:
    settings = LabSettings(
        methods=("ssaid_quick", "ssaid_consensus"),
        swept_noise="flicker",
        sweep_percents=FLICKER_PERCENTS,
        seeds_per_level=scaled(SEEDS),
    )
    full = replace(settings, methods=("ssaid_full",))
    return {
        "grid": [run_sweep(replace(settings, white_percent=white)) for white in WHITE_PERCENTS],
        "full": [run_sweep(replace(full, white_percent=w, sweep_percents=(f,))) for w, f in PAPER],
    }


def report(results: dict, images) -> dict[str, str]:
    first = results["grid"][0]
    labels = [method["label"] for method in first["methods"]]
    rates = np.array([[method["r_sd"] for method in sweep["methods"]] for sweep in results["grid"]])
    _plot(rates, labels, images)
    rows = []
    for ((white, flicker), paper), full in zip(PAPER.items(), results["full"], strict=True):
        ours = [
            *full["methods"][0]["r_sd"],
            *rates[WHITE_PERCENTS.index(white), :, FLICKER_PERCENTS.index(flicker)],
        ]
        rows.append([f"{white}%", f"{flicker}%", paper, *(f"{rate:.0%}" for rate in ours)])
    headings = ["White", "Flicker", "Paper", results["full"][0]["methods"][0]["label"], *labels]
    return {"flicker": f"R_sd. Seeds a cell: {first['settings']['seeds_per_level']}.\n\n{table(headings, rows)}"}


def _plot(rates: np.ndarray, labels: list[str], images) -> None:
    """`rates` runs over white noise, method and flicker noise."""
    figure, panels = new_panels(len(labels))
    for index, (panel, label) in enumerate(zip(panels, labels, strict=True)):
        percent = 100 * rates[:, index].T
        image = panel.imshow(percent, origin="lower", cmap="Blues", vmin=0, vmax=100, aspect="auto")
        for (row, column), value in np.ndenumerate(percent):
            panel.text(column, row, f"{value:.0f}", ha="center", va="center", c="w" if value > 55 else "k")
        panel.set_xticks(range(len(WHITE_PERCENTS)), WHITE_PERCENTS)
        panel.set_yticks(range(len(FLICKER_PERCENTS)), FLICKER_PERCENTS)
        panel.set(title=label, xlabel=WHITE_NOISE_AXIS, ylabel="Flicker noise (%)")
        panel.grid(False)
    figure.colorbar(image, ax=panels, label="$R_{sd}$ (%)")
    save(figure, images, "flicker")
