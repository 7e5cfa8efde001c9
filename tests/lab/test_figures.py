import pytest

from ssaid_core.figures import lab as figures
from ssaid_core.lab.experiments import run_sweep, run_trial
from ssaid_core.lab.scores import count_detections
from ssaid_core.lab.settings import LabSettings

# At this threshold the regression finds nothing, which every figure must survive.
SETTINGS = LabSettings(
    methods=("isolate", "aic"), aic_threshold=-900, white_percent=3, sweep_percents=(1, 25), seeds_per_level=2
)


@pytest.fixture(scope="module")
def sweep():
    return run_sweep(SETTINGS)


def test_detections_are_drawn_against_the_truth_with_false_ones_open():
    trial = run_trial(SETTINGS)
    found = trial["methods"][0]["change_points"]
    true, false = count_detections(found, trial["truth"])
    figure = figures.detections_figure(trial)
    (row,) = figure.select_traces({"name": "Isolate-Detect alone"})
    assert list(row.x) == found
    assert sum(symbol.endswith("-open") for symbol in row.marker.symbol) == false > 0
    assert [day for shape in figure.layout.shapes for day in (shape.x0, shape.x1)] == trial["truth"]
    isolate, aic = figures.trial_rows(trial)
    assert (isolate["True"], isolate["False"], isolate["Success"]) == (true, false, "no")
    assert (aic["Found"], aic["Missed"]) == (0, 20)


@pytest.mark.parametrize("rate", ["r_sd", "r_1"])
def test_success_curves_are_in_percent_and_differ_in_shape(sweep, rate):
    isolate, aic = figures.success_figure(sweep, rate).data
    assert (isolate.x, isolate.y, aic.y) == ((1, 25), (0, 100), (0, 0))
    assert isolate.marker.symbol != aic.marker.symbol and isolate.line.dash != aic.line.dash


def test_a_method_with_no_suitable_noise_says_so(sweep):
    figure = figures.suitable_noise_figure(sweep)
    assert figure.data[0].x == (25, 25, None)
    assert [note.y for note in figure.layout.annotations] == [1]
    assert [row["Suitable noise"] for row in figures.sweep_rows(sweep)] == ["25%", "none"]


def test_a_wider_tolerance_moves_a_method_up_and_left(sweep):
    curve = figures.true_false_figure(sweep).data[0]
    assert list(curve.y) == sorted(curve.y) and curve.y[0] < curve.y[-1] == 20
    assert list(curve.x) == sorted(curve.x, reverse=True)
