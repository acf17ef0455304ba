"""A real browser, on real nodes. What the page does is checked on the ROS side."""

from contextlib import ExitStack, closing, suppress

import pytest

from real_browser import Radio, chromium, pages
from real_console import FENCED, Boat, live
from wakeline_core import files
from wakeline_core.errors import InputError

with suppress(ImportError):  # The tests then skip.
    from real_nodes import Lab


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def open_page(browser):
    with pages(browser) as open_page:
        yield open_page


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch, ExitStack() as stack:
        folder = tmp_path_factory.mktemp("console")
        patch.setenv("ROS_LOG_DIR", str(folder / "ros_log"))
        yield Boat(Lab(folder, stack))


@pytest.fixture
def boat(running):
    """In real time, following a long fenced line from wherever the last test left it."""
    remote = running.remote
    remote.set_parameter("failsafe.heartbeat_timeout", 0.0)
    remote.set_parameter("sim.speedup", 1.0)
    remote.set_method("los")
    with suppress(InputError):
        remote.command("clear_emergency_stop")
    remote.command("stop")
    running.until(state="idle")
    running.load(files.Source("fenced.yaml", FENCED))
    running.until(state="following", mission="fenced", method="los")
    yield running
    assert "Traceback" not in running.lab.printed(), running.lab.printed()


@pytest.fixture
def page(boat, open_page):
    return live(open_page(boat.url))


@pytest.fixture
def radio(boat):
    with closing(Radio(boat.console.port)) as radio:
        yield radio
