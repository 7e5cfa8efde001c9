import csv
import io

import pytest

from ssaid_core.cli.main import main
from tests.reading import made_up
from tests.reading.test_archives import zipped

GOOD = made_up.plain(made_up.truth())
BAD = {
    "empty.csv": (b"", "is empty"),
    "picture.csv": (b"\x89PNG\r\n\x1a\n" + bytes(range(256)), "is a picture"),
    "cut.zip": (zipped({"a.csv": GOOD})[:300], "damaged or cut short"),
    "header.csv": (GOOD.partition("\n")[0].encode(), "no rows"),
    "header.tenv3": (made_up.tenv3(made_up.truth(days=0)).encode(), "no rows"),
    "header.pbo.csv": (made_up.unavco_csv(made_up.truth(days=0)).encode(), "no rows"),
    "README.md": (
        b"# Data\nEach station has a date, east and north.\nMade in 2020 by 2 scripts.\n",
        "not a known",
    ),
}


def inspect(capsys, *words):
    status = main(["inspect", *map(str, words)])
    output, messages = capsys.readouterr()
    return status, list(csv.DictReader(io.StringIO(output))), messages


@pytest.mark.parametrize("name", BAD)
def test_a_bad_file_exits_2_alone_and_is_skipped_among_good_ones(tmp_path, capsys, name):
    content, cause = BAD[name]
    (tmp_path / name).write_bytes(content)
    (tmp_path / "good.csv").write_text(GOOD)
    for path, expected in ((tmp_path / name, (2, 0)), (tmp_path, (0, 1))):
        status, rows, messages = inspect(capsys, path)
        assert (status, len(rows)) == expected
        assert f"{name}: " in messages
        assert cause in messages


def test_the_table_says_what_was_understood(tmp_path, capsys):
    rows = "=A1,2010-01-01,0.001,\n=A1,2010-01-02,0.002,0.005\n=A1,2010-01-06,0.004,0.003\n"
    rows += "=A1,2010-01-06,0.004,\n"
    (tmp_path / "a.csv").write_text("station,date,east,north\n" + rows)
    (tmp_path / "list.csv").write_text("station,lat,lon\n=A1,33.5,190\n")
    assert "--units" in inspect(capsys, tmp_path / "a.csv")[2]
    status, (row,), messages = inspect(capsys, tmp_path / "a.csv", "--units", "m", "--stations", tmp_path / "list.csv")
    assert status == 0
    assert ",".join(list(row)[:10]) == "station,format,latitude,longitude,days,first,last,east_mm,north_mm,up_mm"
    assert ",".join(list(row.values())[:-1]) == "'=A1,table,33.5,-170.0,3,2010-01-01,2010-01-06,3.0,-2.0,,,m,,3,3,1"
    assert row["warnings"] in messages


def test_a_missing_path_or_an_empty_folder_exits_2(tmp_path, capsys):
    assert inspect(capsys, tmp_path / "absent") == (2, [], f"ssaid: {tmp_path / 'absent'} does not exist.\n")
    assert inspect(capsys, tmp_path) == (2, [], "ssaid: No station could be read. There are no files.\n")


def test_a_warning_that_many_stations_share_is_printed_once(tmp_path, capsys):
    (tmp_path / "a.csv").write_text("station,date,e_mm,n_mm\n" + "".join(f"S{n},2010-01-01,1,2\n" for n in range(50)))
    _, rows, messages = inspect(capsys, tmp_path)
    assert (len(rows), messages.count("\n")) == (50, 1)
    assert "and 45 more: No coordinates" in messages
