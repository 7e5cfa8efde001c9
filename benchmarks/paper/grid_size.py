"""The effect of the highest added noise L and the group size Q (Text S4), in quick mode."""

from functools import partial

from paper.page import curve_style, legend_above, new_panels, save, table
from ssaid_core.figures.theme import SERIES_STYLES
from ssaid_core.lab.experiments import detect_in_noise, run_in_threads
from ssaid_core.lab.scores import success_rate
from ssaid_core.lab.settings import LabSettings
from ssaid_core.simulation.rate_state import simulate_slow_slip

SIZES = {"L": (5, 10, 20, 30, 50, 80, 120), "Q": (5, 10, 20, 30, 40, 80)}
AXES = {"L": "L, the highest added noise (%)", "Q": "Q, members in a group"}
PERCENTS = (1, 25, 60, 100)
SEEDS = 30


def measure(scaled) -> dict:
    seeds = scaled(SEEDS)
    truth = simulate_slow_slip().change_points

    def rate(percent: int, **size: int) -> float:
        detect = partial(detect_in_noise, "ssaid_quick", LabSettings(white_percent=percent), threads=1, **size)
        found = run_in_threads({repeat: partial(detect, repeat) for repeat in range(seeds)})
        return success_rate(found.values(), truth)

    rates = {
        name: [[rate(percent, **{name: size}) for size in sizes] for percent in PERCENTS]
        for name, sizes in SIZES.items()
    }
    return {"seeds": seeds, "rates": rates}


def report(results: dict, images) -> dict[str, str]:
    figure, panels = new_panels(2)
    rows = []
    for panel, (name, sizes) in zip(panels, SIZES.items(), strict=True):
        rates = results["rates"][name]
        for percent, curve, style in zip(PERCENTS, rates, SERIES_STYLES, strict=False):
            panel.plot(sizes, [100 * rate for rate in curve], label=f"{percent}% white noise", **curve_style(style))
        panel.set(xlabel=AXES[name], ylabel="$R_{sd}$ (%)", ylim=(-4, 104))
        rows += [[f"{name} = {size}", *(f"{curve[i]:.0%}" for curve in rates)] for i, size in enumerate(sizes)]
    legend_above(figure, panels[0])
    save(figure, images, "grid-size")
    headings = ["Changed from L = 80, Q = 40", *(f"{percent}% white" for percent in PERCENTS)]
    return {"grid_size": f"R_sd in quick mode. Seeds a cell: {results['seeds']}.\n\n{table(headings, rows)}"}
