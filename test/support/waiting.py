"""The one way in which a test waits."""

import time

PATIENCE = 90
"""Seconds. Long, because only a failing test waits this long, and computers can be busy."""


def wait_for(condition, what="", timeout=PATIENCE):
    """The first true value of `condition()`. Whatever that raises fails the test."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < deadline, f"waited in vain for {what or condition}"
        time.sleep(0.02)
    return value
