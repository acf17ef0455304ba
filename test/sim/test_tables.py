"""Waypoints, ships and logs are read from the same forms of a table."""

import re

import pytest

from wakeline_core.errors import InputError
from wakeline_core.files import Source
from wakeline_paths.loading import read_mission
from wakeline_sim.traffic.table import Ship, read_table
from wakeline_studies.identification.logs.channels import converted
from wakeline_studies.identification.logs.text import read_text

HEADER, FIRST, SECOND = "east,north,course_deg,speed", "10.5,20,90,2", "300,40,90,2"
PLAIN = f"{HEADER}\n{FIRST}\n{SECOND}\n"
FORMS = {
    "semicolons and decimal commas": PLAIN.replace(",", ";").replace(".", ","),
    "tabs": PLAIN.replace(",", "\t"),
    "bars": PLAIN.replace(",", " | "),
    "aligned by spaces": PLAIN.replace(",", "   "),
    "a title like a header": f"east,north\n\n{PLAIN}",
    "a title over a number": f"Speed and heading trial\nRun 3\n{PLAIN}",
    "a header after #": f"# {PLAIN}",
    "comments and empty rows": f"{HEADER}\n# first\n{FIRST}\n,,,\n#1,2,3,4\n{SECOND}\n",
    "a repeated header": f"{HEADER}\n\n{FIRST}\n{HEADER}\n{SECOND}\n",
    "sums": f"{HEADER}\n{FIRST}\nTotal so far,20,90,2\n{SECOND}\nMean:,30,90,2\n",
    "units in headings": "East (km),North [m],course_deg,speed\n0.0105,20,90,2\n0.3,40,90,2\n",
    "a row of units": f"{HEADER}\ncm,m,°,m/s\n1050,20,90,2\n30000,40,90,2\n",
    "another column": f'{HEADER},remarks\n{FIRST},"daily,\nat noon"\n{SECOND},\n',
    "units after names": PLAIN.replace("east,north", "east_cm,north_m")
    .replace("10.5", "1050")
    .replace("300", "30000"),
    "eastings": PLAIN.replace("east,north", "Easting,Northing"),
    "capitals and spaces": PLAIN.upper().replace(",", " , "),
    "every cell quoted": re.sub(r"[^,\n]+", r'"\g<0>"', PLAIN),
    "quoted decimal commas": PLAIN.replace("10.5", '"10,5"'),
    "Excel's line for the separator": "sep=;\n" + PLAIN.replace(",", ";"),
    "details of the export": f"Exported:,13/02/2024\nRows:,2\n,,,\n{PLAIN}",
    "a row of group names": f"Position,,Motion,\n{PLAIN}",
    "an empty last column": PLAIN.replace("\n", ",\n") + ",,,,\n",
    "the columns reversed": "\n".join(",".join(x.split(",")[::-1]) for x in PLAIN.split()),
    "exponents": PLAIN.replace("10.5", "1.05E+01"),
    "a note below": "".join(f"a,{line}\n" for line in PLAIN.split()) + "From the chart of 2024\n",
}
GROUPED = {
    "commas": ("\t", "1,200.5", "-2,300", "1,000,000"),
    "points": (";", "1.200,5", "-2.300", "1.000.000"),
    "no-break spaces": (";", "1\xa0200,5", "−2\xa0300", "1\u202f000\u202f000"),
    "spaces": (";", "1 200,5", "-2 300", "1 000 000"),
    "apostrophes": (",", "1'200.5", "-2’300", "1'000'000"),
}


def waypoints(file):
    [step] = read_mission(Source(file.name, file.read_bytes())).steps
    return [step.shape.start.east, step.shape.end.east]


def ships(file):
    return [ship.east for ship in read_table(file.name, Source("", file.read_bytes()).text())]


def log(file):
    table = read_text(str(file), ())
    pick = table.usual["east"]
    return converted(table.column(pick.column).values, "east", pick, "").tolist()


@pytest.mark.parametrize("read", [waypoints, ships, log])
@pytest.mark.parametrize("form", FORMS)
def test_each_reader_takes_each_form(read, form, tmp_path):
    (file := tmp_path / "t.csv").write_text(FORMS[form], encoding="utf-8")
    assert read(file) == pytest.approx([10.5, 300])


@pytest.mark.parametrize("read", [waypoints, ships, log])
@pytest.mark.parametrize(
    ("row", "said"),
    [
        ('"1,2,3,4', "t.csv:2: .*quotation mark is not closed"),
        ("1,5,2,3,4", "t.csv:2: more values"),
    ],
)
def test_each_reader_names_the_line_of_a_broken_row(read, row, said, tmp_path):
    (file := tmp_path / "t.csv").write_text(f"{HEADER}\n{row}\n{FIRST}\n{SECOND}\n")
    with pytest.raises(InputError, match=said):
        read(file)


@pytest.mark.parametrize("read", [waypoints, ships, log])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_each_reader_takes_each_encoding(read, encoding, line_end, tmp_path):
    text = FORMS["a row of units"].replace("\n", line_end)
    (file := tmp_path / "t.csv").write_bytes(text.encode(encoding))
    assert read(file) == pytest.approx([10.5, 300])


@pytest.mark.parametrize("read", [waypoints, ships, log])
@pytest.mark.parametrize("form", GROUPED)
def test_each_reader_takes_thousands_that_cannot_be_decimals(read, form, tmp_path):
    between, first, second, north = GROUPED[form]
    rows = HEADER.split(","), (first, "0", "90", "2"), (second, north, "90", "2")
    (file := tmp_path / "t.csv").write_text("\n".join(map(between.join, rows)), encoding="utf-8")
    assert read(file) == pytest.approx([1200.5, -2300])


@pytest.mark.parametrize("read", [waypoints, ships, log])
@pytest.mark.parametrize(
    "row", ["1.200;0;270;6,5", "1,200;0.5;270;6", "1,200\t0\t270\t6", "1.200;3,400;270;6"]
)
def test_each_reader_names_a_number_that_could_be_thousands_or_decimals(read, row, tmp_path):
    between = "\t" if "\t" in row else ";"
    (file := tmp_path / "t.csv").write_text(f"{HEADER.replace(',', between)}\n{row}\n")
    with pytest.raises(InputError, match=r"t.csv:2: '1.200' could be thousands or decimals"):
        read(file)


@pytest.mark.parametrize(
    "times",
    [
        ("2024-01-31T23:59:59Z", "2024-02-01T00:00:01Z"),
        ("2024-01-31 23:59:59+01:00", "2024-02-01 00:00:01+01:00"),
        ("31/01/2024 23:59:59", "01/02/2024 00:00:01"),
        ("1/31/2024 11:59:59 PM", "2/1/2024 12:00:01 AM"),
        ("31.01.24 23:59:59,5", "01.02.24 00:00:01,5"),
        ("31 Jan 2024 23:59:59", "1 Feb 2024 0:00:01"),
    ],
)
def test_a_log_s_times_may_be_dates_of_any_country(times, tmp_path):
    (file := tmp_path / "t.csv").write_text("time;east\n{};1\n{};2\n".format(*times))
    first, second = read_text(str(file), ()).column("time").values
    assert second - first == 2


def test_a_ship_s_speed_may_be_in_knots_and_a_misspelt_column_is_told(capsys):
    [ship] = read_table("t.csv", "east,north,course (°),speed (kn),lenght\n1,2,3,9,40")
    assert ship == Ship(1, 2, 3, pytest.approx(4.63), name="ship 1")
    assert "did you mean 'length'" in capsys.readouterr().err


def test_a_point_among_a_ship_s_decimal_commas_is_not_taken_for_one():
    with pytest.raises(InputError, match=r"t.csv:2: '1.200' could be thousands or decimals"):
        read_table("t.csv", "name;east;north;course_deg;speed\nFerry;1.200;0;270;6,5\n")
