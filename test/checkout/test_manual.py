"""The manual's links lead somewhere, its parameters and options exist, and its examples load."""

import re
from pathlib import Path

import pytest

from wakeline_bringup.scenario import Scenario
from wakeline_bringup.settings import parameter_groups
from wakeline_core.vehicle_file import load_vehicle
from wakeline_tools.cli import main

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
CODE_BLOCK = re.compile(r"^ *```(\w*)\n(.*?)^ *```$", re.MULTILINE | re.DOTALL)
FILE_TYPES = {"yaml", "csv", "json", "jsonl", "html", "md", "py", "png", "gpx", "geojson", "plan"}
LAUNCHER_COMMANDS = {"test", "setup", "env"}

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def prose(page):
    return CODE_BLOCK.sub("", page.read_text(encoding="utf-8"))


def blocks(name, language):
    text = (ROOT / "docs" / name).read_text(encoding="utf-8")
    return [code for kind, code in CODE_BLOCK.findall(text) if kind == language]


def anchors(page):
    """As GitHub makes them: lower case, without punctuation, and numbered where they repeat."""
    found = set()
    for heading in re.findall(r"^#+ (.*)$", prose(page), re.MULTILINE):
        anchor = first = re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
        count = 0
        while anchor in found:
            count += 1
            anchor = f"{first}-{count}"
        found.add(anchor)
    return found


def broken_links(page):
    text = re.sub(r"`[^`\n]*`", "", prose(page))
    broken = []
    for link in re.findall(r'(?:\]\(|src=")([^)"\s]+)', text):
        if re.match(r"\w+:", link):
            continue
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    return broken


def unknown_parameters(page):
    """Names in code spans and shell commands, and quoted names in Python."""
    code = re.findall(r"`([^`\n]+)`", prose(page))
    for language, block in CODE_BLOCK.findall(page.read_text(encoding="utf-8")):
        code += re.findall(r'"([^"\n]*)"', block) if language == "python" else [block]
    groups = parameter_groups()
    return [
        f"{group}.{name}"
        for group, name in re.findall(r"(?<![\w./-])([a-z_]+)\.(\w+)", " ".join(code))
        if group in groups and name not in FILE_TYPES and name not in groups[group].specs()
    ]


def unknown_options(page, capsys):
    """Options of `wakeline` commands, in code spans and shell blocks, that their help lacks."""
    text = page.read_text(encoding="utf-8").replace("\\\n", "")
    unknown = []
    for command, rest in re.findall(r"(?:^ *|`)(?:\./)?wakeline ([a-z]+)([^`#\n]*)", text, re.M):
        if command in LAUNCHER_COMMANDS:
            continue
        options = re.findall(r"(?<= )--[\w-]+", rest)
        action = re.findall(r"^ ([a-z][a-z-]*)", rest) if command == "ctl" else []
        with pytest.raises(SystemExit):
            main([command, *action, "--help"])
        known = re.findall(r"--[\w-]+", capsys.readouterr().out)
        unknown += [f"{command} {option}" for option in options if option not in known]
    return unknown


@each_page
def test_every_relative_link_and_anchor_resolves(page):
    assert broken_links(page) == []


@each_page
def test_every_parameter_that_is_named_exists(page):
    assert unknown_parameters(page) == []


@each_page
def test_every_command_and_option_that_is_shown_exists(page, capsys):
    assert unknown_options(page, capsys) == []


def test_the_changelogs_links_resolve():
    assert broken_links(ROOT / "CHANGELOG.md") == []


def test_every_page_that_the_source_names_exists():
    files = [*ROOT.glob("src/**/*.py"), *ROOT.glob("launcher/*.py"), *ROOT.glob("config/*/*.yaml")]
    text = "".join(file.read_text(encoding="utf-8") for file in files)
    assert set(re.findall(r"docs/(\w+\.md)", text)) <= {page.name for page in PAGES}


@pytest.mark.parametrize("name", ["missions.md", "surveys.md"])
def test_an_example_mission_can_be_followed(name, tmp_path):
    (file := tmp_path / "mission.yaml").write_text(blocks(name, "yaml")[0])
    assert not Scenario.make(str(file), "catamaran").route.warnings


@pytest.mark.parametrize("number", [0, 1], ids=["data_sheet", "in_full"])
def test_an_example_vehicle_loads(number, tmp_path):
    (file := tmp_path / "boat.yaml").write_text(blocks("vehicles.md", "yaml")[number])
    assert len(load_vehicle(str(file)).thrusters) == 2


def test_the_checks_notice_what_is_wrong(tmp_path, capsys):
    page = tmp_path / "page.md"
    page.write_text(
        "# `los` (Method 3)\n[a](#los-method-3) [b](#los) [c](gone.md) [d](page.md#gone)\n"
        "`los.lookahead`, `los.reach`, `mission.yaml`\n```sh\nwakeline --set speed.kq=1\n```\n"
        "`wakeline sim line --speed 1 --pace 2`\n"
    )
    assert broken_links(page) == ["#los", "gone.md", "page.md#gone"]
    assert unknown_parameters(page) == ["los.reach", "speed.kq"]
    assert unknown_options(page, capsys) == ["sim --pace"]


def test_the_readme_lists_every_page():
    readme = prose(PAGES[0])
    assert [page.name for page in PAGES[1:] if f"](docs/{page.name})" not in readme] == []


def test_the_tutorials_mission_can_be_followed_after_each_step(tmp_path):
    file, text = tmp_path / "pond.yaml", ""
    for step in blocks("tutorial.md", "yaml"):
        text += step
        file.write_text(text)
        route = Scenario.make(str(file)).route
        assert not route.warnings
    assert (route.origin, len(route.fence)) == ((38.766, -9.093), 2)


def test_the_tutorials_misplaced_buoy_is_refused(tmp_path, capsys):
    file = tmp_path / "pond.yaml"
    file.write_text("".join(blocks("tutorial.md", "yaml")).replace("[7, 12]", "[10, 2]"))
    assert main(["sim", str(file), "--out", str(tmp_path / "run")]) == 2
    assert "pond.yaml:6: leg 1, from (0, 0) to (20, 0) m" in capsys.readouterr().err
