import io
import json
from dataclasses import asdict

import numpy as np
import openpyxl
import pytest

from ssaid_core.errors import InputError
from ssaid_core.reading import rows
from ssaid_core.reading.options import ReadOptions
from tests.reading.made_up import LATITUDE, assert_reads_as, frame, plain, read, truth

PLANTED = truth()
TABLE, CLEAN = frame(PLANTED), plain(PLANTED)
HEADER, _, BODY = CLEAN.partition("\n")
POSITIONS = ["east_mm", "north_mm", "up_mm"]


def written(table, **how):
    return table.to_csv(index=False, lineterminator="\n", **how)


def dated(name, stamps, planted=PLANTED):
    return written(frame(planted).assign(date=stamps).rename(columns={"date": name}))


def renamed(*names):
    return TABLE.rename(columns=dict(zip(POSITIONS, names, strict=True)))


def in_metres(*names):
    table = renamed(*names)
    table[list(names)] /= 1000
    return written(table)


ORDINARY = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "Excel's Unicode text": written(TABLE, sep="\t").replace("\n", "\r\n").encode("utf-16"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "code page outside the names": ("Déplacements\n" + CLEAN.replace("latitude", "Lat (°)")).encode("cp1252"),
    "decimal comma": written(TABLE, sep=";", decimal=","),
    "quoted decimal comma": written(TABLE, decimal=","),
    "white space": "# " + written(TABLE, sep=" ").replace("_mm", " (mm)"),
    "white space and a clock": written(TABLE, sep=" ", date_format="%Y-%m-%d 12:00").replace('"', ""),
    "all quoted": written(TABLE, quoting=1),
    "title and empty rows": f"Station positions by date,,\n,,\n{HEADER.upper()}\n\n{BODY},,,,,,\n",
    "units row": f"station,date,e,n,u,lat,lon\n,,mm,mm,mm,deg,deg\n{BODY}",
    "units remark": f"# Units: mm\nstation,date,east,north,up,lat,lon\n{BODY}",
    "header repeated": CLEAN.replace("\n0627,2012-01-01", f"\n{HEADER}\n0627,2012-01-01"),
    "rows and columns reversed": written(TABLE.iloc[::-1, ::-1]),
    "sigmas beside": written(TABLE.assign(**{"east sigma (mm)": 1.0, "North (sigma)": 2.0})),
    "rows numbered": written(TABLE.rename(columns={"station": "name"}).assign(id=range(1, 41))),
    "metres": in_metres("dE (m)", "Northing [m]", "height_m"),
    "thousands": written(TABLE.assign(east_mm=(TABLE["east_mm"] + 5000).map("{:,.2f}".format))),
    "typographic minus": CLEAN.replace(",-", ",\u2212"),
    "day first": written(TABLE, date_format="%d/%m/%Y"),
    "month first": written(TABLE, date_format="%m/%d/%Y 12:00"),
    "month names": written(TABLE, date_format="%d %b %Y"),
    "Japanese dates": written(TABLE, date_format="%Y年%m月%d日"),
    "compact dates": written(TABLE, date_format="%Y%m%d"),
    "times with a zone": written(TABLE, date_format="%Y-%m-%dT21:00:00+09:00"),
    "MJD": dated("MJD", PLANTED.mjd + 0.5),
    "MJD under date": dated("date", PLANTED.mjd),
    "spreadsheet day numbers": dated("date", PLANTED.mjd - 15018),
    "calendar years": dated("decimal_year", np.round(PLANTED.calendar_years, 4)),
    "year, month, day": written(
        TABLE.drop(columns="date").assign(yyyy=PLANTED.days.year, mm=PLANTED.days.month, dd=PLANTED.days.day)
    ),
    "day of year": written(TABLE.drop(columns="date").assign(year=PLANTED.days.year, doy=PLANTED.days.day_of_year)),
}


@pytest.mark.parametrize("form", ORDINARY)
def test_an_ordinary_file_reads_as_the_clean_one(tmp_path, form):
    (station,) = read(tmp_path, {"table.csv": ORDINARY[form]}).stations
    assert (station.name, station.latitude) == ("0627", LATITUDE)
    assert_reads_as(station, PLANTED)


@pytest.mark.parametrize("stamp", ["julian noon", "calendar noon", "calendar midnight", "365.25 noon"])
def test_the_rule_behind_decimal_years_is_found(tmp_path, stamp):
    planted = truth("2007-06-01", 1500)
    days, length = planted.days, 365 + planted.days.is_leap_year
    years = {
        "julian noon": planted.julian_years,
        "calendar noon": planted.calendar_years,
        "calendar midnight": days.year + (days.day_of_year - 1) / length,
        "365.25 noon": days.year + (days.day_of_year - 0.5) / 365.25,
    }[stamp]
    keep = days.day_of_year < 366  # which the 365.25 rule cannot write
    text = written(frame(planted).assign(date=np.round(years, 4))[keep])
    np.testing.assert_array_equal(read(tmp_path, {"a.csv": text}).stations[0].dates, days[keep].to_numpy("M8[D]"))


SHORT = truth("2012-03-01", 10)
DOUBTS = {
    "units": (written(renamed("east", "north", "up")), {"units": "mm"}, PLANTED),
    "date_order": (written(frame(SHORT), date_format="%d/%m/%Y"), {"date_order": "dmy"}, SHORT),
    "encoding": (plain(PLANTED, "宇和島").encode("cp932"), {"encoding": "cp932"}, PLANTED),
    "decimal_year": (
        dated("year", np.round(PLANTED.calendar_years, 3)),
        {"decimal_year": "calendar"},
        PLANTED,
    ),
    "east_column": (
        written(renamed("Ost_mm", "Nord_mm", "Hoch_mm")),
        {"east_column": "ost_mm", "north_column": "Nord_mm", "up_column": "5"},
        PLANTED,
    ),
    "north_column": (
        BODY,
        {"east_column": "3", "north_column": "4", "up_column": "5", "units": "mm"},
        PLANTED,
    ),
    "up_column": (written(TABLE.assign(up_m=0.0)), {"up_column": "up_mm"}, PLANTED),
    "date_column": (CLEAN.replace("date", "quand"), {"date_column": "quand"}, PLANTED),
    "station_column": (
        (CLEAN + BODY.replace("0627", "0628")).replace("station", "lieu"),
        {"station_column": "lieu"},
        PLANTED,
    ),
}


@pytest.mark.parametrize("option", DOUBTS)
def test_a_doubt_names_the_option_that_settles_it(tmp_path, option):
    content, settling, planted = DOUBTS[option]
    doubtful = read(tmp_path, {"a.csv": content})
    assert not doubtful.stations
    assert option in doubtful.reports[0].doubts
    assert f"--{option.replace('_', '-')}" in doubtful.reports[0].message
    station = read(tmp_path, {"a.csv": content}, **settling).stations[0]
    assert station.name in ("0627", "宇和島")
    assert_reads_as(station, planted)


def test_a_mark_that_may_be_decimal_or_thousands_is_a_doubt(tmp_path):
    files = {"a.csv": "date;east_mm\n2010-01-01;1,234\n2010-01-02;1,240\n"}
    assert read(tmp_path, files).reports[0].doubts == ("decimal",)
    for mark, first_mm in (("comma", 1.234), ("point", 1234)):
        assert read(tmp_path, files, decimal=mark).stations[0].positions_mm["east"][0] == first_mm


def test_what_a_file_states_wins_over_an_option(tmp_path):
    text = written(TABLE, date_format="%d/%m/%Y")
    options = {"units": "m", "date_order": "mdy", "decimal": "comma", "encoding": "cp932"}
    assert_reads_as(read(tmp_path, {"a.csv": text}, **options).stations[0], PLANTED)


def test_one_unnamed_component_is_a_value_named_after_the_file(tmp_path):
    text = written(TABLE[["date", "up_mm"]]).replace("up_mm", "slip (mm)")
    (station,) = read(tmp_path, {"folder/0042 (1).csv": text}).stations
    assert station.name == "0042"
    np.testing.assert_array_equal(station.positions_mm["value"], PLANTED.mm[:, 2])


def test_a_few_bad_cells_are_a_warning_and_many_a_refusal(tmp_path):
    cells = TABLE["east_mm"].astype(object)
    cells[[3, 4, 5]] = "#DIV/0!", "n/a", -9999
    inputs = read(tmp_path, {"a.csv": written(TABLE.assign(east_mm=cells)) + "Total,,1,2,3,,\n"})
    assert np.flatnonzero(np.isnan(inputs.stations[0].positions_mm["east"])).tolist() == [3, 4, 5]
    assert all(text in inputs.reports[0].message for text in ("#DIV/0!", "-9999", "1 of 41 dates"))
    cells[:20] = "1.5 mm"
    assert "20 of 40 numbers" in read(tmp_path, {"a.csv": written(TABLE.assign(east_mm=cells))}).reports[0].message


def test_cells_that_slid_into_other_columns_are_never_read(tmp_path):
    assert "decimal mark" in read(tmp_path, {"a.csv": CLEAN.replace(".", ",")}).reports[0].message
    for text in (
        CLEAN + "0627,2013-01-01,1,5,2,3,33.25,132.5\n",
        CLEAN.replace(",", " ") + "0627 2013-01-01 2 3 33 132\n",
    ):
        inputs = read(tmp_path, {"a.csv": text})
        assert_reads_as(inputs.stations[0], PLANTED)
        assert "too many or too few cells" in inputs.reports[0].message


def test_codes_stay_text_across_blocks(tmp_path, monkeypatch):
    monkeypatch.setattr(rows, "_BLOCK_BYTES", 1000)
    names = ["007", "1E5", "7", "NA", "nan"]
    stations = read(tmp_path, {"a.csv": HEADER + "\n" + "".join(BODY.replace("0627", n) for n in names)}).stations
    assert [station.name for station in stations] == names
    for station in stations:
        assert_reads_as(station, PLANTED)


def test_a_workbook_gives_each_sheet_and_keeps_the_zeros_that_it_shows(tmp_path):
    workbook = openpyxl.Workbook()
    workbook.active.append(["Positions, simulated"])
    workbook.active.append(list(TABLE.columns[:5]))
    for row in TABLE.itertuples(index=False):
        workbook.active.append([627, *row[1:5]])
        workbook.active.cell(workbook.active.max_row, 1).number_format = "0000"
    sites = workbook.create_sheet("Sites")
    sites.append(["Site", "Lat", "Lon"])
    sites.append([627, 33.5, 133])
    workbook.save(file := io.BytesIO())
    inputs = read(tmp_path, {"book.xlsx": file.getvalue()})
    assert [report.kind for report in inputs.reports] == ["series", "stations"]
    assert (inputs.stations[0].name, inputs.stations[0].latitude) == ("0627", 33.5)
    assert_reads_as(inputs.stations[0], PLANTED)


def test_metres_labelled_as_millimetres_get_a_warning(tmp_path):
    (station,) = read(tmp_path, {"a.csv": in_metres(*POSITIONS)}).stations
    assert "Are the units right?" in station.warnings[0]


def test_columns_that_are_not_understood_are_missed_aloud(tmp_path):
    text = CLEAN.replace("north_mm", "nord_mm").replace("longitude", "Longitude (W)")
    (station,) = read(tmp_path, {"a.csv": text}).stations
    assert [warning[:14] for warning in station.warnings] == ["No north compo", "No coordinates"]


def test_only_a_leading_comment_marks_data_as_simulated(tmp_path):
    assert read(tmp_path, {"a.csv": "# SIMULATED network\n" + CLEAN}).simulated
    assert not read(tmp_path, {"a.csv": plain(PLANTED, "simulated")}).simulated


@pytest.mark.parametrize("bad", [{"units": "km"}, {"encoding": "zip"}, {"encoding": "?"}, {"up_column": 3}])
def test_options_are_checked(bad):
    with pytest.raises(InputError, match="must be"):
        ReadOptions(**bad)


def test_options_pass_through_json():
    options = ReadOptions(units="m", east_column="3")
    assert ReadOptions(**json.loads(json.dumps(asdict(options)))) == options
