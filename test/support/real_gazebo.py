"""What the tests that run Gazebo share."""

import shutil
import subprocess
import tempfile
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest

from waiting import wait_for
from wakeline_gazebo.classic.installation import find_gazebo
from wakeline_gazebo.common.plugin_cache import GazeboMissing
from wakeline_gazebo.harmonic.installation import find_harmonic
from wakeline_sim.plant import Drive


def _needs(find):
    try:
        find()
    except GazeboMissing as error:
        return pytest.mark.skip(reason=str(error))
    return pytest.mark.skipif(False, reason="")


needs_gazebo, needs_harmonic = _needs(find_gazebo), _needs(find_harmonic)


def drive(plant, commands, seconds, current=(0.0, 0.0)):
    """Rows of east, north, heading, surge, sway, yaw rate and, from Gazebo, up, roll and pitch."""
    rows = []
    for _ in range(round(10 * seconds)):
        plant.advance(Drive(commands, None, *current), 0.1)
        rows.append((*plant.truth, *getattr(plant, "attitude", ())))
    return np.array(rows)


@pytest.fixture(name="screen")
def screen_fixture(tmp_path, monkeypatch):
    """A virtual display. Calling this gives its pixels, as red, green and blue."""
    if not shutil.which("Xvfb"):
        pytest.skip("Xvfb is not installed")
    command = ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "1280x760x24"]
    with subprocess.Popen([*command, "-fbdir", tmp_path], stdout=subprocess.PIPE) as xvfb:
        monkeypatch.setenv("DISPLAY", f":{int(xvfb.stdout.readline())}")

        def pixels():
            data = Path(tmp_path, "Xvfb_screen0").read_bytes()[-1280 * 760 * 4 :]
            return np.frombuffer(data, np.uint8).reshape(760, 1280, 4)[..., 2::-1].astype(int)

        yield pixels
        xvfb.terminate()


@pytest.fixture(name="temp")
def temp_fixture(monkeypatch, tmp_path_factory):
    """A folder for this test's runs alone, with a path short enough for a socket."""
    tmp_path_factory.getbasetemp()  # Or pytest may make its own folder in this one, and lose it.
    with tempfile.TemporaryDirectory(dir="/tmp", ignore_cleanup_errors=True) as folder:
        monkeypatch.setenv("TMPDIR", folder)
        monkeypatch.setattr(tempfile, "tempdir", folder)
        yield folder


def processes(temp):
    """The living processes of the Gazebos whose run folders are in `temp`, as {pid: name}."""
    found = {}
    for folder in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            text = (folder / "cmdline").read_bytes() + (folder / "environ").read_bytes()
            if f"{temp}/wakeline-gazebo-".encode() in text:
                found[int(folder.name)] = (folder / "comm").read_text().strip()
    return found


def server_in(temp):
    """The process id of the one gzserver whose run folder is in `temp`."""
    [pid] = (pid for pid, name in processes(temp).items() if name.startswith("gzserver"))
    return pid


def harmonic_in(temp, mode="-s"):
    """The process id of that folder's one `gz sim`: the server, or with "-g" the window."""

    def words(pid):
        return Path(f"/proc/{pid}/cmdline").read_text().replace("\0", " ").split()

    [pid] = (pid for pid, name in processes(temp).items() if name != "sh" and mode in words(pid))
    return pid


def assert_nothing_is_left(temp):
    wait_for(lambda: not processes(temp), "the processes to end", 30)
    wait_for(lambda: not list(Path(temp).glob("wakeline-gazebo-*")), "the folders to go", 30)
