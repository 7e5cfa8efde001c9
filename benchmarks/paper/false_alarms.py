"""False alarms in networks of pure noise: the paper's confidence beside the network score."""

from paper.page import table
from ssaid_core.runs.analysis import analyse
from ssaid_core.settings.detection import DetectionSettings
from ssaid_core.settings.faults import FaultSettings
from ssaid_core.settings.run import RunSettings
from ssaid_core.simulation.network import simulate_network

NETWORKS = 8
STATIONS, DAYS = 36, 547  # the size of the paper's network
# White, flicker and shared noise in mm, and the vote.
CASES = ((1.5, 0, 0, "paper"), (1.5, 1, 0, "paper"), (1.5, 1, 0.7, "paper"), (1.5, 1, 0.7, "consensus"))


def measure(scaled) -> dict:
    return {"cases": [[_alarms(*case, seed) for seed in range(scaled(NETWORKS))] for case in CASES]}


def _alarms(white_mm: float, flicker_mm: float, shared_mm: float, vote: str, seed: int) -> dict[str, int]:
    noise = {"white_mm": white_mm, "flicker_mm": flicker_mm, "shared_mm": shared_mm}
    network = simulate_network(stations=STATIONS, days=DAYS, magnitudes=(), seed=seed, **noise)
    settings = RunSettings(detection=DetectionSettings(quick=True, vote=vote), faults=FaultSettings("none"))
    analysis = analyse(network.inputs, settings)
    return {
        "pairs": len(analysis.candidates),
        "probable": int((analysis.candidates["category"] == "probable").sum()),
        "confirmed": int(analysis.candidates["confirmed"].sum()),
        "events": len(analysis.events),
    }


def report(results: dict, _images) -> dict[str, str]:
    rows = []
    for (*noise_mm, vote), networks in zip(CASES, results["cases"], strict=True):
        total = {name: sum(network[name] for network in networks) for name in networks[0]}
        shares = [f"{total[name]} ({total[name] / max(total['pairs'], 1):.1%})" for name in ("probable", "confirmed")]
        rows.append([", ".join(f"{mm:g}" for mm in noise_mm), vote, total["pairs"], *shares, total["events"]])
    headings = [
        "White, flicker, shared (mm)",
        "Vote",
        "Pairs",
        "Probable by p̃",
        "Confirmed by the score",
        "Events",
    ]
    return {
        "false_alarms": f"Quick mode, {STATIONS} stations and {DAYS} days a network. "
        f"Networks summed in a row: {len(results['cases'][0])}.\n\n{table(headings, rows)}"
    }
