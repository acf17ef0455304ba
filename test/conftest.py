"""Fixtures for the tests that span packages."""

import signal
from contextlib import ExitStack

import pytest

from wakeline_bringup.network import keep_to_loopback

keep_to_loopback()


@pytest.fixture(autouse=True, scope="session")
def _commands_hear_ctrl_c():
    """A script's `pytest &` starts with SIGINT ignored, which every child would inherit."""
    if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
        signal.signal(signal.SIGINT, lambda *_: None)


@pytest.fixture
def own_methods(monkeypatch):
    """Methods that a test adds as classes or files are gone after it."""
    monkeypatch.setattr("wakeline_following.registry._added", {})
    monkeypatch.setenv("WAKELINE_METHODS", "")


@pytest.fixture
def lab(tmp_path, monkeypatch):
    pytest.importorskip("wakeline_msgs.msg", reason="needs ROS 2 and the built workspace")
    from real_nodes import Lab

    with ExitStack() as stack:
        lab = Lab(tmp_path, stack)
        monkeypatch.setenv("ROS_DOMAIN_ID", str(lab.domain))
        monkeypatch.setenv("ROS_LOG_DIR", str(tmp_path / "ros_log"))
        yield lab
    print(lab.printed()[-8000:])
