"""./wakeline prepares only what is missing, says what it cannot do, and recovers."""

import fcntl
import json
import os
import platform
import re
import signal
import subprocess
import sys
import time
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from hashlib import sha256

import pytest

from checkouts import BASE_PYTHON, ROOT, copy_checkout, plain_env, run

with pytest.MonkeyPatch.context() as patch:
    patch.syspath_prepend(ROOT)
    from launcher import checks, host, ros_wheels, shell
    from launcher.state import SetupError, State
    from launcher.venv import Venv
    from launcher.workspace import build_inputs

needs_wheels = pytest.mark.skipif(
    (platform.system(), platform.machine()) != ("Linux", "x86_64"),
    reason="the ROS 2 wheels are for Linux x86_64",
)


def write(path, text=""):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)


def launch(checkout, *arguments, **options):
    return run(BASE_PYTHON, checkout / "wakeline", *arguments, cwd=checkout.parent, **options)


def in_its_shell(checkout, script, **options):
    prelude = 'settings=$("$0" "$1/wakeline" env) && eval "$settings" && '
    return run("sh", "-c", prelude + script, BASE_PYTHON, checkout, cwd=checkout.parent, **options)


@pytest.fixture
def state(tmp_path):
    return State(tmp_path, "standalone")


def test_a_stage_is_redone_only_when_its_fingerprint_changes(state):
    done = []
    for wanted in "aaba":
        state.ensure("stage", wanted, lambda wanted=wanted: done.append(wanted))
    assert done == ["a", "b", "a"]


def test_a_stage_that_failed_is_not_taken_for_its_earlier_self(state):
    done = []
    state.ensure("stage", "old", lambda: None)
    with pytest.raises(ZeroDivisionError):
        state.ensure("stage", "new", lambda: 1 / 0)
    state.ensure("stage", "old", lambda: done.append("again"))
    assert done == ["again"]


def test_a_finished_stage_does_not_wait_for_the_lock(state):
    state.ensure("stage", "a", lambda: None)
    with (state.folder / "lock").open() as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        state.ensure("stage", "a", lambda: pytest.fail("done twice"))


def test_launchers_started_together_do_the_work_once(state):
    done = []

    def start(_):
        mine = State(state.root, "standalone")
        mine.ensure("stage", "a", lambda: done.append(run("true")))

    with ThreadPoolExecutor(8) as pool:
        list(pool.map(start, range(8)))
    assert len(done) == 1


def test_a_failed_tool_shows_its_last_words_and_names_its_log(state, capsys):
    with pytest.raises(SetupError, match=r"it broke \(full log: .*logs/tool.log\)"):
        state.run("tool", ["sh", "-c", "echo out of $0; exit 1", "cheese"], os.environ, "it broke")
    assert capsys.readouterr() == ("", "    out of cheese\n")


def test_settings_reach_a_shell_unharmed_whatever_the_folder_is_called():
    settings, folder = shell.Settings(), '/it\'s a "$dir"/`bin`'
    settings.prepend("SOME_PATH", folder)
    script = settings.script({"SOME_PATH": "/mine"}) + 'printf %s "$SOME_PATH"'
    assert run("sh", "-c", script).stdout == f"{folder}:/mine"


def test_only_a_ros_from_outside_counts_as_sourced(tmp_path):
    own, installed = tmp_path / ".wakeline/standalone/venv", tmp_path / "opt/ros/humble"
    for prefix in (own, installed):
        write(prefix / "share/ament_index/resource_index/packages/rclpy")

    def found(*prefixes):
        env = {"AMENT_PREFIX_PATH": ":".join(map(str, prefixes)), "ROS_DISTRO": "humble"}
        return host.sourced_ros(shell.without_wakeline(env))

    assert found(own, tmp_path / "an/overlay") is None
    assert found(own, installed) == host.SourcedRos("humble", installed)


def test_a_sourced_ros_chooses_the_python_it_was_built_for(tmp_path):
    write(tmp_path / "local/lib/python3.10/dist-packages/rclpy/__init__.py")
    write(tmp_path / "bin/python3.10")
    (tmp_path / "bin/python3.10").chmod(0o755)
    assert host.SourcedRos("humble", tmp_path).python({}) == tmp_path / "bin/python3.10"


@pytest.mark.parametrize(
    ("system", "machine", "libc", "named"),
    [
        ("Linux", "aarch64", ("glibc", "2.35"), "Linux aarch64"),
        ("Darwin", "arm64", ("", ""), "Darwin arm64"),
        ("Linux", "x86_64", ("glibc", "2.9"), "glibc 2.9"),
        ("Linux", "x86_64", ("", ""), "without glibc"),
    ],
)
def test_a_platform_without_ros_wheels_is_told_what_to_do(
    monkeypatch, system, machine, libc, named
):
    for name, value in {"system": system, "machine": machine, "libc_ver": libc}.items():
        monkeypatch.setattr(platform, name, lambda value=value: value)
    with pytest.raises(SetupError, match=f"{named}; install ROS 2 and source it"):
        host.require_wheel_platform()


@pytest.mark.parametrize("distro", ros_wheels.DISTROS)
def test_every_ros_wheel_is_pinned_by_hash(distro):
    folder = ROOT / "launcher/requirements"
    text = (folder / f"ros-{distro}.txt").read_text().replace("\\\n", "")
    lines = [line for line in text.splitlines() if not line.startswith("#")]
    assert any(line.startswith(f"ros-{distro}-rclpy==") for line in lines)
    assert all(re.fullmatch(r"ros-[\w-]+==[\d.]+( +--hash=sha256:\w{64})+", x) for x in lines)
    others = [file for file in folder.glob("*.txt") if not file.name.startswith("ros-")]
    assert not any(re.search("^ros-", file.read_text(), re.M) for file in others)


@pytest.mark.slow
def test_a_wheel_with_another_hash_is_not_installed(state):
    wheel = state.root / "wheels/boat-1-py3-none-any.whl"
    wheel.parent.mkdir()
    with zipfile.ZipFile(wheel, "w") as archive:
        archive.writestr("boat.py", "")
        archive.writestr(
            "boat-1.dist-info/METADATA", "Metadata-Version: 2.1\nName: boat\nVersion: 1"
        )
        archive.writestr("boat-1.dist-info/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true")
        archive.writestr("boat-1.dist-info/RECORD", "")
    write(state.root / "launcher/requirements/pins.txt")
    venv = Venv(state, plain_env(PIP_NO_INDEX="1", PIP_FIND_LINKS=str(wheel.parent)), None)
    venv.create()

    def install(content):
        line = f"boat==1 --hash=sha256:{sha256(content).hexdigest()}"
        write(state.root / "launcher/requirements/boat.txt", line)
        venv.install_by_hash("boat", "the boat", then=lambda: None)

    with pytest.raises(SetupError, match="could not install"):
        install(b"another wheel")
    assert not (venv.site_packages / "boat.py").exists()
    install(wheel.read_bytes())
    assert (venv.site_packages / "boat.py").exists()


def test_a_distribution_without_pinned_wheels_is_refused():
    assert ros_wheels.chosen_distro({}) == "jazzy"
    with pytest.raises(SetupError, match="only for jazzy and kilted"):
        ros_wheels.chosen_distro({"WAKELINE_ROS": "humble"})


def test_a_python_without_ros_wheels_or_headers_is_told_what_to_do(tmp_path):
    with pytest.raises(SetupError, match=r"not 3\.14; .* WAKELINE_PYTHON"):
        host.require_wheel_python("3.14")
    with pytest.raises(SetupError, match=r"apt install python3\.12-dev"):
        host.require_headers(tmp_path / "python3.12")


@needs_wheels
def test_a_missing_compiler_is_told_in_one_sentence_before_any_download(tmp_path):
    checkout = copy_checkout(tmp_path / "checkout")
    done = launch(checkout, "run", "line", env={"PATH": str(tmp_path)}, status=2)
    [sentence] = done.stderr.splitlines()
    assert "no C++ compiler" in sentence
    assert "apt install build-essential" in sentence
    assert not (checkout / ".wakeline").exists()


def test_a_python_without_venv_is_told_in_one_sentence(tmp_path):
    checkout = copy_checkout(tmp_path / "checkout")
    write(tmp_path / "hide/ensurepip.py", "raise ImportError")
    write(tmp_path / "python", f'#!/bin/sh\nPYTHONPATH={tmp_path}/hide exec {BASE_PYTHON} "$@"')
    (tmp_path / "python").chmod(0o755)
    env = plain_env(WAKELINE_PYTHON=str(tmp_path / "python"))
    [sentence] = launch(checkout, "methods", env=env, status=2).stderr.splitlines()
    assert "apt install python3-venv" in sentence


@pytest.mark.parametrize(
    ("file", "afresh", "remade"),
    [
        ("py/py/law.py", set(), set()),
        ("py/py/new.py", set(), set()),
        ("py/test/test_new.py", set(), set()),
        ("py/share/old.yaml", set(), set()),
        ("py/share/__pycache__/a.pyc", set(), set()),
        ("py/share/new.yaml", {"py"}, set()),
        ("py/setup.cfg", {"py"}, set()),
        ("msgs/msg/Old.msg", set(), {"msgs", "plugin"}),
        ("msgs/msg/New.msg", {"msgs"}, {"plugin"}),
        ("plugin/src/plugin.cpp", set(), {"plugin"}),
        ("plugin/plugin/bridge.py", set(), set()),
    ],
)
def test_a_change_rebuilds_only_the_packages_it_affects(tmp_path, file, afresh, remade):
    files = """
        py/setup.cfg py/py/law.py py/share/old.yaml msgs/package.xml msgs/CMakeLists.txt
        msgs/msg/Old.msg plugin/CMakeLists.txt plugin/src/plugin.cpp plugin/plugin/bridge.py
    """
    for name in files.split():
        write(tmp_path / "src" / name)
    write(tmp_path / "src/py/package.xml", "<exec_depend>msgs</exec_depend>")
    write(tmp_path / "src/plugin/package.xml", "<depend>msgs</depend>")
    before = build_inputs(tmp_path)
    write(tmp_path / "src" / file, "changed")
    after = build_inputs(tmp_path)
    assert {name for name in after if after[name].layout != before[name].layout} == afresh
    assert {name for name in after if after[name] != before[name]} == afresh | remade


@pytest.mark.parametrize(("arguments", "ran"), [([], "1 passed"), (["--all"], "2 passed")])
def test_slow_tests_run_only_when_all_are_asked_for(state, arguments, ran):
    tests = "import pytest\ndef test_a(): ...\n@pytest.mark.slow\ndef test_b(): ..."
    write(state.root / "test_two.py", tests)
    _, *command = checks.pytest_command(state, [*arguments, "test_two.py"])
    assert ran in run(sys.executable, *command, cwd=state.root).stdout


def kill_when(condition, checkout, *arguments):
    """Start the launcher and cut it off, with all it started, as a power failure would."""
    command = [BASE_PYTHON, checkout / "wakeline", *arguments]
    with subprocess.Popen(command, env=plain_env(), start_new_session=True) as process:
        try:
            while not condition():
                assert process.poll() is None, "set-up ended before it could be interrupted"
                time.sleep(0.01)
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


@needs_wheels
@pytest.mark.slow
@pytest.mark.timeout(2400)
def test_the_life_of_a_fresh_checkout(tmp_path):
    """One story, since each step needs the minutes of set-up before it."""
    checkout = copy_checkout(tmp_path / "my boat")
    folder = checkout / ".wakeline/standalone"

    # Cut off while pip writes, a command without ROS recovers, and installs no ROS.
    kill_when(lambda: any(folder.glob("venv/lib/*/*/numpy-*.dist-info")), checkout, "methods")
    assert "los" in launch(checkout, "methods").stdout
    assert not any(folder.glob("venv/lib/*/*/rclpy"))
    launch(checkout, "sim", "no_such_mission", status=2)

    # Cut off while the messages compile, the real nodes follow a mission on the next try.
    kill_when((folder / "build/wakeline_msgs/Makefile").exists, checkout, "env")
    launch(checkout, "run", "circle", "--no-report", "--out", "first run")
    assert json.loads((tmp_path / "first run/summary.json").read_text())["completed"]

    # Its own settings are not mistaken for a sourced ROS, and applying them twice adds nothing.
    once = launch(checkout, "env")
    twice = in_its_shell(checkout, 'unset ROS_AUTOMATIC_DISCOVERY_RANGE; "$1/wakeline" env')
    assert (twice.stdout, twice.stderr, once.stderr) == (once.stdout, "", "")
    assert "ROS_AUTOMATIC_DISCOVERY_RANGE=LOCALHOST" in once.stdout
    wider = plain_env(ROS_AUTOMATIC_DISCOVERY_RANGE="SUBNET")
    assert "LOCALHOST" not in launch(checkout, "env", env=wider).stdout
    assert "los" in in_its_shell(checkout, "wakeline methods").stdout

    # A launch file comes and goes, and only its package is built.
    installed = folder / "install/wakeline_bringup/share/wakeline_bringup/launch/new.launch.py"
    write(checkout / "launch/new.launch.py")
    assert launch(checkout, "env").stderr == "wakeline: building wakeline_bringup\n"
    assert installed.exists()
    (checkout / "launch/new.launch.py").unlink()
    launch(checkout, "env")
    assert not installed.is_symlink()

    moved = checkout.rename(tmp_path / "moved")
    assert "los" in launch(moved, "methods").stdout
