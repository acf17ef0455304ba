"""The page when the link, the vehicle or the console fails."""

import re
import signal
from contextlib import suppress

import pytest

from real_browser import needs_browser
from real_console import HeldRoute, live, shows, trail

pytestmark = needs_browser

with suppress(ImportError):  # The tests then skip.
    from playwright.sync_api import expect

    from real_nodes import PATIENCE, wait_for
    from wakeline_bringup.console import PROCESS
    from wakeline_core.ros import topics


def test_a_lost_link_is_shown_and_the_trail_comes_back_whole(boat, radio, open_page):
    page = live(open_page(radio.url))
    radio.up.clear()
    shows(page, "link lost")
    expect(page.locator("#old")).to_contain_text(re.compile(r"\d s old"))
    expect(page.locator("#pause")).to_be_disabled()
    before, progress = trail(page), boat.remote.status().progress
    boat.remote.set_parameter("sim.speedup", 0.0)
    wait_for(lambda: boat.remote.status().progress > progress + 10)
    boat.remote.set_parameter("sim.speedup", 1.0)
    assert boat.is_undisturbed()
    boat.remote.command("pause")

    radio.cut()
    radio.up.set()
    shows(page, "paused")
    expect(page.locator("#old")).to_be_hidden()
    assert trail(page) > before + 10 / 0.5  # A point in every half metre, at least.
    newcomer = open_page(boat.url)
    wait_for(lambda: newcomer.get_attribute("#chart", "data-trail") == str(trail(page)))
    whole = trail(page)
    page.reload()
    shows(page, "paused")
    wait_for(lambda: trail(page) >= whole)


def test_only_a_live_page_is_a_heartbeat(boat, radio, open_page):
    page = live(open_page(radio.url))
    page.get_by_role("tab", name="Safety").click()
    page.fill('[id="failsafe.heartbeat_timeout"]', "1.5")
    page.keyboard.press("Enter")
    expect(page.locator("#heartbeat")).to_contain_text("After 1.5 s")
    radio.up.clear()
    assert "heartbeat is lost" in boat.until(state="failsafe").reason
    radio.up.set()
    boat.until(state="following")

    # A page that hangs keeps its connection, and its browser still answers pings.
    debugger = page.context.new_cdp_session(page)
    debugger.send("Debugger.enable")
    debugger.send("Debugger.pause")
    boat.until(state="failsafe")
    debugger.send("Debugger.disable")
    boat.until(state="following")


def test_a_start_that_was_held_up_is_dropped_but_an_emergency_stop_is_not(boat, radio, open_page):
    page = live(open_page(radio.url))
    page.click("#stop")
    page.click("#start")
    radio.up.clear()
    page.dispatch_event("#ask-yes", "click")
    expect(page.locator("#old")).to_contain_text(re.compile(r" (?![12] )\d+ s old"))
    radio.up.set()
    expect(page.locator("#toast")).to_contain_text(re.compile("held up|link dropped"))
    shows(page, "idle")
    assert boat.remote.status().state == "idle"

    radio.up.clear()
    page.click("#emergency_stop")
    shows(page, "stop not confirmed")
    radio.cut()
    radio.up.set()
    boat.until(state="emergency_stop")
    shows(page, "emergency stop")


def test_a_vehicle_that_falls_silent_is_told_from_a_lost_link(boat, page):
    nodes = boat.processes.running[boat.nodes.processes[0]]
    nodes.send_signal(signal.SIGSTOP)
    try:
        shows(page, "vehicle silent")
        expect(page.locator("#link")).to_have_text("link is up")
        expect(page.locator("#old")).to_be_visible()
    finally:
        nodes.send_signal(signal.SIGCONT)
    shows(page, "following")


@pytest.mark.slow
def test_control_and_the_trail_outlive_the_console(boat, page):
    wait_for(lambda: trail(page) > 3)
    boat.processes.running[PROCESS].kill()
    shows(page, "link lost")
    before = trail(page)
    assert boat.is_undisturbed()
    boat.processes.start(PROCESS)
    live(page)
    assert trail(page) >= before


def test_a_drawing_keeps_its_fence_and_its_send_button_while_the_link_comes_back(
    boat, radio, open_page
):
    page = live(open_page(radio.url))
    draw_a_waypoint(page)
    expect(page.locator("#send")).to_be_enabled()

    route = HeldRoute(page)
    radio.cut()
    route.answer(body="null")  # As a restarted console does, until it has heard the paths node.
    expect(page.locator("#keep-fence")).to_be_visible()

    radio.cut()
    route.wait()
    page.hover("#send")
    expect(page.locator("#send")).to_be_enabled()
    page.mouse.down()
    route.answer()
    page.mouse.up()
    page.click("#ask-yes")
    boat.until(mission="waypoints")
    wait_for(lambda: boat.remote.latest(topics.ROUTE, PATIENCE).name == "waypoints")
    assert len(boat.remote.latest(topics.ROUTE).fence) == 2


def test_nothing_is_sent_before_the_present_fence_is_known(boat, page):
    route = HeldRoute(page)
    page.reload()
    shows(page, "following")
    draw_a_waypoint(page)
    expect(page.locator("#draft-facts")).to_contain_text("m/s")
    assert page.is_disabled("#send")
    route.answer()
    expect(page.locator("#send")).to_be_enabled()
    expect(page.locator("#keep-fence")).to_be_visible()


def draw_a_waypoint(page):
    page.click("#draw-waypoints")
    page.mouse.click(400, 350)
    page.fill("#point-east", "100")
    page.fill("#point-north", "-100")
