"""A report's figures and tables as files."""

import csv
import re
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis.strategies import text

from wakeline_core.errors import InputError
from wakeline_recorder.report import plots
from wakeline_recorder.report.export import as_csv, as_latex
from wakeline_recorder.report.page import Part, Table, export_parts, write_page

NAME = r"_50% & $x^{$ #1 ~\input"
TABLE = Table(("Name", "Error (m)"), [("=1+1", -0.5), ("[a] --b", "–"), (NAME, "1e-3")])
names = text("=+-@\t\r\n ,\"'&%$#_{}~^\\[*a1é", max_size=12)


def test_a_page_exports_each_figure_and_table_under_its_title(tmp_path):
    figure, (axes,) = plots.new_figure(2)
    axes.plot([0, 1], label=plots.literal(NAME))
    plots.legend(axes)
    parts = [Part("../A: b", "", figure, TABLE), Part("a b", table=TABLE), Part("Words", "only")]
    write_page(tmp_path / "page.html", "", "", parts, {"Runs": "3"}, export=True)
    folder = tmp_path / "page-export"
    assert {file.name for file in folder.iterdir()} == {
        *(f"a-b.{kind}" for kind in ("pdf", "svg", "csv", "tex")),
        *(f"{stem}.{kind}" for stem in ("a-b-3", "summary") for kind in ("csv", "tex")),
    }
    pdf = (folder / "a-b.pdf").read_bytes()
    assert pdf.startswith(b"%PDF") and b"/Type3" not in pdf
    assert ElementTree.parse(folder / "a-b.svg").getroot().tag.endswith("svg")
    assert len(axes.get_legend().get_texts()) == 1


def test_csv_keeps_numbers_as_numbers_and_text_as_text():
    assert as_csv(*TABLE) == f"Name,Error (m)\n'=1+1,-0.5\n[a] --b,\n{NAME},1e-3\n"


def test_latex_sets_numbers_to_the_right_and_text_as_it_was_typed():
    assert as_latex(*TABLE).splitlines() == [
        r"\begin{tabular}{lr}",
        r"\hline",
        r"Name & Error (m) \\",
        r"\hline",
        r"=1+1 & $-$0.5 \\",
        r"{[}a] -{}-b & – \\",
        r"\_50\% \& \$x\textasciicircum{}\{\$ \#1 \textasciitilde{}\textbackslash{}input & 1e-3 \\",
        r"\hline",
        r"\end{tabular}",
    ]


@given(names)
def test_no_name_becomes_a_formula_or_another_cell(name):
    _, (cell, last) = csv.reader(as_csv(("a", "b"), [(name, "end")]).splitlines())
    assert last == "end"
    if cell.startswith(tuple("=+-@\t\r ")):
        assert re.fullmatch("[-+]1+", cell)


@given(names)
def test_no_name_becomes_a_command(name):
    row = as_latex(("a", "b"), [(name, "end")]).splitlines()[4].removesuffix(r" & end \\")
    bare = re.sub(r"\\[&%$#_{}]|\\text[a-z]+\{\}|\{[\[*]?\}|^\$-\$", "", row)
    assert not set(bare) & set("&%$#_{}~^\\[*")


def test_a_folder_that_cannot_be_made_is_named(tmp_path):
    (tmp_path / "page-export").touch()
    with pytest.raises(InputError, match=r"page-export.*cannot be written"):
        export_parts([Part("A", table=TABLE)], tmp_path / "page.html")
