import re
import shlex
import subprocess
import sys

import pandas as pd
import pytest

import ssaid_core
from ssaid_core import RunSettings, open_run
from ssaid_core.cli.main import main
from ssaid_core.settings.options import OPTIONS
from ssaid_core.settings.run import flattened
from tests.support import tables_in


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("simulated")
    ssaid_core.simulate_network(stations=9, days=300, magnitudes=(6.5,), seed=2).write(folder)
    return folder


def test_a_run_writes_the_promised_tables_and_its_command_repeats_it(files, tmp_path, capsys):
    flags = "--quick -M 60 -L 40 -Q 20 --seed 7 --neighbour-radius 35 --exclude S0001 --no-seasonal --slip-max 400"
    flags += " --exclude-period S0002:2008-02-01:2008-02-05"
    assert main(["run", str(files), "--out", str(tmp_path / "one"), *flags.split()]) == 0
    printed = capsys.readouterr()
    assert "detecting: 100%" in printed.err
    events = pd.read_csv(tmp_path / "one" / "events.csv")
    assert re.search(rf"Simulated data\. {len(events)} events? at 8 stations", printed.err)
    planted = pd.read_csv(files / "truth.csv", comment="#").iloc[0]
    assert ((events.start <= planted.end) & (events.end >= planted.start)).sum() == 1
    assert printed.out.split()[:6] == ["event", "start", "end", "stations", "score", "p_tilde"]
    promised = {
        "change_points": "station date",
        "candidates": "station start end p_tilde category score confirmed",
        "events": "event start end stations score",
        "faults": "event latitude longitude depth_km length_km width_km strike dip rake slip_mm "
        "slip_azimuth mw accepted",
    }
    for name, columns in promised.items():
        assert set(columns.split()) <= set(pd.read_csv(tmp_path / "one" / f"{name}.csv").columns)
    run = open_run(tmp_path / "one")
    places = {"RUN_FOLDER": str(run.folder), "repeat": str(tmp_path / "two")}
    assert main([places.get(word, word) for word in shlex.split(run.command)[1:]]) == 0
    assert open_run(tmp_path / "two").settings == run.settings
    assert tables_in(tmp_path / "two") == tables_in(run.folder)


def test_every_probable_pair_can_be_inverted(files, tmp_path):
    kept = ",".join(f"S000{number}" for number in range(1, 5))
    flags = f"--quick --faults probable --exclude {kept} -M 30"
    assert main(["run", str(files), "--out", str(tmp_path), *flags.split()]) == 0
    run = open_run(tmp_path)
    probable = run.candidates[run.candidates.category == "probable"]
    assert len(probable) > 0
    assert run.faults[run.faults.event.isna()].start.tolist() == probable.start.tolist()


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("-M 0", "M must be a whole number"),
        ("-M 200", "too short for M"),
        ("--start 2008-13-01", "The start must be a date"),
        ("--start 2009-01-01 --end 2008-01-01", "before the start"),
        ("--start 2020-01-01", "no data between"),
        ("--duration-min 9", "shortest duration"),
        ("--threads 0", "number of threads"),
        ("--exclude-period 2008", "excluded period"),
        ("--reference NOPE", "no such station"),
    ],
)
def test_an_impossible_setting_exits_2_and_writes_nothing(files, tmp_path, capsys, flags, cause):
    assert main(["run", str(files), "--out", str(tmp_path / "out"), *flags.split()]) == 2
    assert cause in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_every_setting_has_an_option():
    assert set(flattened(RunSettings())) == set(OPTIONS)


def test_the_engine_never_imports_dash():
    code = "import ssaid_core, sys; [getattr(ssaid_core, n) for n in ssaid_core.__all__]; print('dash' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"


def test_version(capsys):
    with pytest.raises(SystemExit):
        main(["--version"])
    assert capsys.readouterr().out == f"ssaid {ssaid_core.__version__}\n"
