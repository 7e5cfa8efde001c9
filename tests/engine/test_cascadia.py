import numpy as np
import pandas as pd
import pytest

from ssaid_core import open_run
from ssaid_core.cli.main import main


def run_cascadia(shared, folder, years, *flags):
    dates = ["--start", f"{years[0]}-01-01", "--end", f"{years[1]}-12-31"]
    assert (
        main(
            [
                "run",
                str(shared / "cascadia/series"),
                "--region",
                "cascadia",
                "--quick",
                *dates,
                "--out",
                str(folder),
                *flags,
            ]
        )
        == 0
    )
    run = open_run(folder)
    known = pd.read_csv(shared / "cascadia/known_events.csv", parse_dates=["start", "end"])
    known = known[known.start.dt.year.between(*years)]
    faults = [
        run.faults[(run.faults.start <= event.end) & (run.faults.end >= event.start)] for event in known.itertuples()
    ]
    assert [fault.accepted.tolist() for fault in faults] == [[True]] * len(known)
    assert np.mean(np.abs(pd.concat(faults).mw.to_numpy() - known.mw)) < 0.25
    return run, len(run.events) - len(known)


def test_two_years(shared, tmp_path):
    assert run_cascadia(shared, tmp_path, (2010, 2011))[1] <= 2


def test_nine_years_with_both_interfaces(shared, tmp_path):
    tremor = ["--tremor", str(shared / "cascadia/tremor_2012_2013.csv")]
    built_in, others = run_cascadia(shared, tmp_path, (2008, 2016), *tremor)
    assert others <= 6
    counted = built_in.events.dropna(subset="tremor_count")
    assert (counted.tremor_count > 5 * counted.tremor_background).sum() == 2
    slab, _ = run_cascadia(
        shared, tmp_path, (2008, 2016), "--interface", str(shared / "slab2/cas_slab2_dep_02.24.18.grd")
    )
    assert slab.faults.depth_km.median() == pytest.approx(built_in.faults.depth_km.median(), abs=3)
    assert not slab.faults.depth_km.equals(built_in.faults.depth_km)
