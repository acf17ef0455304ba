"""docker/: all that can be checked without a Docker engine."""

import os
import re
import shlex
import shutil
import subprocess

import pytest
import yaml

from checkouts import ROOT
from wakeline_tools.cli import _parser

DOCKER = ROOT / "docker"
SERVICES = yaml.safe_load((DOCKER / "compose.yaml").read_text())["services"]


def lint(tool, *arguments):
    if not shutil.which(tool):
        pytest.skip(f"needs {tool}")
    done = subprocess.run([tool, *map(str, arguments)], capture_output=True, text=True)
    return done.returncode, done.stdout + done.stderr


@pytest.mark.parametrize("service", SERVICES)
def test_hadolint_finds_nothing_in_an_image(service):
    build = SERVICES[service]["build"]
    file = DOCKER / build["context"] / build["dockerfile"]
    assert lint("hadolint", "--failure-threshold", "style", file) == (0, "")


def test_systemd_finds_nothing_in_the_unit():
    status, said = lint("systemd-analyze", "verify", "--man=no", DOCKER / "wakeline.service")
    assert status == 0 and "wakeline.service" not in said, said


@pytest.mark.parametrize("script", sorted(DOCKER.glob("*.sh")), ids=lambda script: script.name)
def test_a_script_is_executable_and_sound(script):
    assert os.access(script, os.X_OK)
    assert subprocess.run(["bash", "-n", script]).returncode == 0


@pytest.mark.parametrize("service", SERVICES)
def test_a_service_gives_options_that_its_command_has(service):
    _, *words = SERVICES[service]["command"]
    assert _parser(words[0]).parse_args(words).command.__module__.endswith(words[0])


def test_the_unit_hands_its_options_to_the_command(tmp_path):
    unit = (DOCKER / "wakeline.service").read_text()
    lines = re.findall(r"^Environment=(.*)", unit, re.MULTILINE)
    env = dict(shlex.split(line)[0].split("=", 1) for line in lines)
    (tmp_path / "wakeline").write_text('#!/bin/sh\nprintf "%s\\n" "$@"\n')
    (tmp_path / "wakeline").chmod(0o755)
    (tmp_path / "setup.bash").write_text(f"PATH={shlex.quote(str(tmp_path))}\n")
    start = shlex.split(re.search(r"^ExecStart=(.*)", unit, re.MULTILINE)[1].replace("$$", "$"))
    env["WORKSPACE"] = str(tmp_path / "setup.bash")
    words = subprocess.check_output(start, env=env, text=True).split()
    assert _parser("onboard").parse_args(words).vehicle == "/etc/wakeline/vehicle.yaml"


def test_every_link_in_the_sources_leads_into_what_an_image_is_given():
    given = re.findall(r"^!(.*)", (ROOT / ".dockerignore").read_text(), re.MULTILINE)
    links = [path for path in ROOT.glob("src/*/*/*") if path.is_symlink()]
    assert links and {link.resolve().relative_to(ROOT).parts[0] for link in links} <= {*given}
