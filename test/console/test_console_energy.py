"""The console's estimate of a mission's energy."""

import re
from contextlib import suppress

import pytest

from real_browser import needs_browser, start_console
from real_console import picture, shows, upload

pytestmark = [needs_browser, pytest.mark.slow]

with suppress(ImportError):  # The tests then skip.
    from playwright.sync_api import expect

    from real_nodes import wait_for

FAR = b"format_version: 2\nspeed: 1.0\nwaypoints: [[0, 0], [3000, 0]]\n"


def test_the_estimate_goes_by_the_capacity_until_the_boat_knows_better(lab, open_page):
    settings = {"follower.autostart": False, "follower.method": "los", "sim.speedup": 1}
    settings |= {"sim.battery_endurance": 200, "mission.speed": 1.0}
    console, _ = start_console(lab, lab.simulation("line", "otter", settings))
    page, remote = open_page(console.url), lab.remote()
    expect(page.locator("#loaded-energy")).to_contain_text(" Wh, with the way home")
    remote.set_parameter("battery.capacity", 5.0)
    expect(page.locator("#energy-warning")).to_contain_text("more than one battery")
    picture(page, "energy-loaded")
    remote.set_parameter("battery.capacity", 5000.0)
    expect(page.locator("#energy-warning")).to_be_empty()

    remote.command("start")
    wait_for(lambda: remote.status().drain and remote.status().progress > 3)
    expect(page.locator("#reserve")).to_have_text(re.compile(r"\d+%"))
    expect(page.locator("#loaded-energy")).to_be_hidden()
    remote.command("pause")
    shows(page, "paused")
    upload(page, "far.yaml", FAR)
    expect(page.locator("#draft-energy")).to_contain_text("by what the vehicle has used")
    expect(page.locator("#draft-notes")).to_contain_text("more than one battery")
    picture(page, "energy-draft")
    assert "Traceback" not in lab.printed()
