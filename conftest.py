"""What every test shares."""

import os
import re

import pytest
from hypothesis import HealthCheck, settings

# The same examples on every run, and no verdict that depends on the speed of the computer.
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

# What .ci/run cannot install: ArduPilot's firmware, the parts of ROS that its wheels lack, and
# other people's data, which lie beside the checkout.
_EXCUSED = re.compile(r"SITL|the ros2 command|tf2_msgs|/shared\b|beside the checkout")
_FIRST = ("test/nodes/", "test/console/", "test/gazebo/", "test/")


def pytest_collection_modifyitems(items):
    """Tests in real time run first, and together. The short ones come last, to fill every core."""

    def turn(item):
        return next(
            (n for n, name in enumerate(_FIRST) if item.nodeid.startswith(name)), len(_FIRST)
        )

    items.sort(key=turn)


def _refuse_a_skip(report):
    """With WAKELINE_NO_SKIPS set, as it is in CI, a test that cannot run fails."""
    if os.environ.get("WAKELINE_NO_SKIPS") and report.skipped and not hasattr(report, "wasxfail"):
        *_, reason = report.longrepr
        if not _EXCUSED.search(reason):
            report.outcome, report.longrepr = "failed", f"WAKELINE_NO_SKIPS is set. {reason}"
    return report


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport():
    return _refuse_a_skip((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _refuse_a_skip((yield))
