"""Driving by hand, errands, and the maps and logs that are served."""

import json
import shutil
import time
from contextlib import suppress
from dataclasses import replace
from functools import partial

import pytest

import made_maps
from real_browser import needs_browser, start_console
from real_console import TOKEN, agree, hold, live, shows, upload
from wakeline_bringup.stages import STAGES

pytestmark = needs_browser

with suppress(ImportError):  # The tests then skip.
    from playwright.sync_api import expect

    from real_nodes import wait_for
    from wakeline_core.ros import topics
    from wakeline_core.ros.messages import SECOND, stamp_of

GAMEPAD = """
window.pad = {axes: [0, -1, 0, 0], buttons: Array.from({length: 8}, () => ({pressed: false}))};
navigator.getGamepads = () => [null, pad];
"""


def test_driving_stops_within_a_second_of_a_lost_link(boat, radio, open_page):
    """By the stamps of the orders, which a busy computer can only make fewer."""
    page, twists = live(open_page(radio.url)), boat.lab.listen(topics.TELEOP_STAMPED)
    agree(page, "#drive")
    key = partial(page.keyboard.down, "ArrowUp"), partial(page.keyboard.up, "ArrowUp")
    hold(page, *key, lambda: boat.remote.status().state == "manual" and len(twists) > 3)
    radio.up.clear()
    lost = time.time()
    shows(page, "link lost")
    boat.until(state="paused")
    radio.up.set()  # Every order that was held up now arrives, and the key is still down.
    shows(page, "paused")
    expect(page.locator("#pad")).not_to_have_class("held")
    assert twists[-1].twist.linear.x == 0
    last = max(stamp_of(each.header.stamp) for each in twists if each.twist.linear.x) / SECOND
    assert last - lost < 1


@pytest.mark.slow
def test_a_gamepad_drives_only_while_its_shoulder_button_is_held(boat, open_page):
    page = live(open_page(boat.url, script=GAMEPAD))
    agree(page, "#drive")
    assert boat.is_undisturbed()
    shoulder = "pressed => pad.buttons[5].pressed = pressed"
    press, release = (partial(page.evaluate, shoulder, pressed) for pressed in (True, False))
    hold(page, press, release, lambda: boat.remote.status().state == "manual")
    release()
    boat.until(state="paused")


def test_a_question_sends_nothing_until_it_is_answered_and_lapses_with_the_state(boat, page):
    page.click("#home")
    expect(page.locator("#ask")).to_contain_text("keeps its progress")
    assert boat.is_undisturbed()
    boat.remote.command("pause")
    expect(page.locator("#ask")).to_be_hidden()

    page.click("#set-home")
    page.fill("#ask-field", "-200, 40")
    page.click("#ask-yes")
    wait_for(lambda: list(boat.remote.status().home) == [-200, 40])
    agree(page, "#home")
    shows(page, "homing")
    page.click("#pause")
    shows(page, "paused")  # Until then, Resume offers the mission.
    agree(page, "#resume", "goes on towards home")
    boat.until(state="homing")


def test_a_page_that_cannot_learn_the_fence_says_so_before_it_replaces_it(boat, page):
    page.route("**/api/route", lambda request: request.fulfill(body="null"))
    page.reload()
    upload(page, "a.csv", b"east,north\n0,0\n30,40\n")
    page.click("#send")
    expect(page.locator("#ask")).to_contain_text("does not know the present fence")
    for over in ("", "&over=1"):
        status, text = boat.ask("POST", f"/api/mission/send?built_in=line{over}")
        assert status == 400 and "look at its fence" in text
    assert boat.remote.status().mission == "fenced"


def test_a_typed_latitude_and_longitude_is_placed_where_proj_puts_it(page):
    read = """async ([origin, text]) => {
        const [{readPlace}, {Link}] = await Promise.all([import("./earth.js"), import("./link.js")])
        return readPlace(new Link({}), origin, text)
    }"""
    for text, degrees in ("47°30.06'N 8°41.94'E", (47.501, 8.699)), ("-16.5 179.9", (-16.5, 179.9)):
        place = page.evaluate(read, [list(made_maps.ORIGIN), text])
        assert made_maps.degrees_of(*place) == pytest.approx(degrees, abs=1e-9)
    with pytest.raises(Exception, match="give a latitude"):
        page.evaluate(read, [list(made_maps.ORIGIN), "91, 8"])


def test_the_page_has_a_form_for_every_group_of_the_follower_and_the_planner(page):
    groups = page.locator("[data-group]").evaluate_all("all => all.map(one => one.dataset.group)")
    assert set(groups) == {*STAGES["follower"].groups, *STAGES["paths"].groups}
    for group in groups:
        expect(page.locator(f"[data-group={group}] .parameter").first).to_be_attached()


def test_maps_and_logs_are_guarded_and_nothing_else_is_served(boat, tmp_path):
    (secret := tmp_path / "secret.csv").write_text("private\n")
    for name in ("runs/good", "runs/linked", "elsewhere"):
        (tmp_path / name).mkdir(parents=True)
        (tmp_path / name / "summary.json").write_text(json.dumps({"mission": name}))
        shutil.copy(secret, tmp_path / name / "nodes.log")
    (tmp_path / "runs/good/track.csv").write_text("t\n0.0\n0.")
    (tmp_path / "runs/linked/track.csv").symlink_to(secret)
    (tmp_path / "runs/away").symlink_to(tmp_path / "elsewhere")
    (shore := tmp_path / "shore.json").write_bytes(made_maps.geojson(made_maps.AREA))
    maps = f"{made_maps.write_mbtiles(tmp_path / 'lake', zooms=[0])};{shore}"
    parameters = {**boat.nodes.parameters, "log_parent": str(tmp_path / "runs")}
    nodes = replace(boat.nodes, processes=[], parameters=parameters)
    console, processes = start_console(boat.lab, nodes, TOKEN, map=maps)

    def get(path, method="GET", **headers):
        headers = {"Authorization": f"Bearer {TOKEN}", **headers}
        return boat.ask(method, f"/api/{path}", port=console.port, **headers)

    logs = {log["mission"]: log for log in json.loads(get("logs")[1])}
    assert "runs/good" in logs and not logs.keys() & {"runs/linked", "elsewhere"}
    log = f"logs/{logs['runs/good']['key']}"
    assert get(f"{log}/track.csv") == (200, "t\n0.0\n")
    assert get(log)[0] == 200 and "nodes.log" not in get(log)[1]
    assert "PNG" in get("maps/0/0/0/0")[1] and "Polygon" in get("maps/1")[1]
    paths = ["place", "logs", log, f"{log}/track.csv", "maps/0/0/0/0", "maps/1"]
    posted = [f"report?log={log[5:]}", "mission/export?loaded&as=yaml", "mission/document?loaded"]
    for request in [
        *zip(paths, ["GET"] * len(paths), strict=True),
        *((each, "POST") for each in posted),
    ]:
        assert get(*request, Authorization="Bearer wrong")[0] == 401
        assert get(*request, Origin="http://other.example")[0] == 403
        assert get(*request, Host="other.example")[0] == 403
    outside = [f"{log}/nodes.log", f"{log}/..%2F..%2Fsecret.csv", f"{log}/../../secret.csv"]
    outside += ["logs/good", "logs/..%2Felsewhere/summary.json", f"logs/{secret}"]
    outside += ["maps/0", "maps/2", "maps/..%2Fsecret.csv", "maps/0/99/0/0", "maps/0/1/2/0"]
    assert [get(path)[0] for path in outside] == [404] * len(outside)
    assert get(f"report?log={tmp_path / 'elsewhere'}", "POST")[0] == 404
    assert boat.ask("GET", "/vendor/..%2F..%2Fserver.py")[0] == 404
    processes.stop()
