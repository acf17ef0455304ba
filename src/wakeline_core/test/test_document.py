import pytest

from wakeline_core import document, files
from wakeline_core.errors import InputError
from wakeline_core.files import Source


def load(text):
    return document.load(Source("a.yaml", text.encode()), "mission", 1)


def test_scalars_are_free_of_yaml_s_surprises():
    fields = load("A: 010\nb: 1e3\nc: no\nd: −2").entries()
    assert [fields[key].number() for key in "abd"] == [10, 1000, -2]
    assert fields["c"].text() == "no"


def test_an_alias_stands_for_its_anchor():
    assert load("a: &p [1, 2]\nb: *p").entries()["b"].numbers("x", "y") == (1, 2)


LAUGHS = "a0: &a0 [1, 1]\n" + "".join(
    f"a{i + 1}: &a{i + 1} [{', '.join([f'*a{i}'] * 9)}]\n" for i in range(30)
)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "a.yaml: the file is empty"),
        ("# nothing\n", "a.yaml: the file is empty"),
        ("a: 1\nb: [1, 2\n", r"a.yaml:\d: not valid YAML"),
        ("a: 1\nA: 2", "a.yaml:2: 'a' is given twice"),
        ("a: 1\n---\nb: 2", "a.yaml:3: a second YAML document"),
        ("format_version: 2", "a.yaml:1: format_version 2 needs a newer Wakeline"),
        ("a: &a [*a]", "a.yaml:1: .a names no finished anchor"),
        ("a: " + "[" * 100_000, "more than 40 levels"),
        (LAUGHS, "expands past"),
    ],
    ids=range(9),
)
def test_a_broken_document_is_refused_with_its_place(text, message):
    with pytest.raises(InputError, match=message):
        load(text)


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_text_is_the_same_however_it_was_saved(encoding, line_end):
    text = "name: São João 9°\nb: 1\n"
    assert Source("a", text.replace("\n", line_end).encode(encoding)).text() == text


def test_a_binary_file_is_not_taken_for_text():
    with pytest.raises(InputError, match="not a text file"):
        Source("a.png", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR").text()


def test_a_missing_file_a_misspelt_name_and_a_huge_file_are_each_told_apart(tmp_path):
    with pytest.raises(InputError, match=r"gone\.yaml: cannot be read"):
        files.find("mission", str(tmp_path / "gone.yaml"))
    with pytest.raises(InputError, match="did you mean 'lawnmower'"):
        files.find("mission", "lawnmover")
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(files.LARGEST_FILE + 1)
    with pytest.raises(InputError, match="larger than the limit of 64 MB"):
        files.read(tmp_path / "huge")


def test_a_name_keeps_its_letters_and_loses_what_a_program_would_obey():
    assert files.plain("Baía <1>") == "Baía <1>"
    assert files.plain("=SUM(A1)\x1b[2J\nnext") == "SUM(A1) [2J next"
