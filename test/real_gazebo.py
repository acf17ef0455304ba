"""What the tests that run Gazebo share."""

import os
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import pytest

from wakeline_gazebo.classic.installation import GazeboMissing, find_gazebo


def _absence():
    try:
        find_gazebo()
    except GazeboMissing as error:
        return str(error)
    return ""


REQUIRED = os.environ.get("WAKELINE_REQUIRE_GAZEBO") == "1"
needs_gazebo = pytest.mark.skipif(not REQUIRED and bool(_absence()), reason=_absence())


@pytest.fixture(name="temp")
def temp_fixture(monkeypatch):
    """A folder for this test's runs alone, with a path short enough for a socket."""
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


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return result


def assert_nothing_is_left(temp):
    wait_until(lambda: not processes(temp), 30)
    wait_until(lambda: not list(Path(temp).glob("wakeline-gazebo-*")), 30)
