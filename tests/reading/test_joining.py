import numpy as np

from tests.reading import made_up
from tests.reading.made_up import Truth, assert_reads_as, plain, read, truth

PLANTED = truth(days=80)


def part(start, stop, shift_mm=0.0):
    return Truth(PLANTED.days[start:stop], PLANTED.mm[start:stop] + shift_mm)


def test_yearly_geocentric_files_meet_without_a_step(tmp_path):
    files = {"b.pos": made_up.gsi_pos(part(22, 80)), "a.pos": made_up.gsi_pos(part(0, 22))}
    (station,) = read(tmp_path, files).stations
    assert_reads_as(station, PLANTED, tolerance_mm=0.2)
    assert (station.offset_dates, station.warnings, station.sources) == ((), (), ("a.pos", "b.pos"))


def test_a_change_of_frame_is_a_warning_and_a_known_offset(tmp_path):
    files = {"a.pos": made_up.gsi_pos(part(0, 22), "ITRF2005"), "b.pos": made_up.gsi_pos(part(22, 80))}
    (station,) = read(tmp_path, files).stations
    assert (station.frame, station.offset_dates) == ("ITRF2005, ITRF2014", ("2012-01-01",))
    assert "different reference frames" in station.warnings[0]


def test_formats_with_other_origins_are_levelled_on_their_common_days(tmp_path):
    files = {"a.tenv3": made_up.tenv3(part(0, 60)), "b.csv": made_up.unavco_csv(part(50, 80, 300))}
    (station,) = read(tmp_path, files).stations
    assert_reads_as(station, PLANTED)
    assert (station.duplicate_days, station.offset_dates) == (10, (str(PLANTED.days[60].date()),))


def test_formats_that_do_not_overlap_meet_without_a_leap(tmp_path):
    files = {"a.tenv3": made_up.tenv3(part(30, 80)), "b.csv": made_up.unavco_csv(part(0, 30))}
    (station,) = read(tmp_path, files).stations
    assert np.abs(np.diff(station.positions_mm["north"])).max() < 20
    assert station.offset_dates == (str(PLANTED.days[30].date()),)


def test_overlapping_files_of_one_product_give_each_day_once(tmp_path):
    (station,) = read(tmp_path, {"a": plain(part(0, 50)), "b": plain(part(45, 80, 500))}).stations
    assert_reads_as(station, PLANTED)
    assert station.duplicate_days == 5


def test_rows_of_one_day_are_averaged(tmp_path):
    text = "station,date,east_mm\nA,2010-01-02,4\nA,2010-01-01,1\nA,2010-01-02,8\n"
    (station,) = read(tmp_path, {"a.csv": text}).stations
    assert (station.positions_mm["east"].tolist(), station.duplicate_days) == ([1, 6], 1)


def test_a_namesake_at_another_place_is_not_joined(tmp_path):
    files = {"here.csv": plain(part(0, 40)), "there.csv": plain(part(40, 80)).replace("33.25", "-41.0")}
    (station,) = read(tmp_path, files).stations
    assert_reads_as(station, part(0, 40))
    assert "there.csv has this name at another place" in station.warnings[0]
