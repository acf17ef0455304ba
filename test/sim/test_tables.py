"""Waypoints, ships and logs are read from the same forms of a table."""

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
}


def waypoints(file):
    [step] = read_mission(Source(file.name, file.read_bytes())).steps
    return [step.shape.start.east, step.shape.end.east]


def ships(file):
    return [ship.east for ship in read_table(file.name, file.read_text(encoding="utf-8"))]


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


def test_a_ship_s_speed_may_be_in_knots_and_a_misspelt_column_is_told(capsys):
    [ship] = read_table("t.csv", "east,north,course (°),speed (kn),lenght\n1,2,3,9,40")
    assert ship == Ship(1, 2, 3, pytest.approx(4.63), name="ship 1")
    assert "did you mean 'length'" in capsys.readouterr().err


def test_a_point_among_a_ship_s_decimal_commas_is_not_taken_for_one():
    with pytest.raises(InputError, match=r"t.csv:2: '1.200' could be thousands or decimals"):
        read_table("t.csv", "name;east;north;course_deg;speed\nFerry;1.200;0;270;6,5\n")
