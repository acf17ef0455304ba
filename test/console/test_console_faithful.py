"""What the page shows is what the vehicle will do, and no slip of a finger loses work.

Set WAKELINE_SCREENSHOTS to a folder to keep pictures.
"""

import json
import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from io import BytesIO
from math import dist

import pytest
from PIL import Image

import made_maps
from made_maps import LAND, WATER, degrees_of
from real_browser import PHONE, needs_browser
from real_console import Boat, agree, hold, picture, pixels, redrawn, saved, shows, upload
from wakeline_core import files
from wakeline_paths.loading import load_mission

pytestmark = [needs_browser, pytest.mark.slow]

with suppress(ImportError):  # The tests then skip.
    from playwright.sync_api import expect
    from sensor_msgs.msg import BatteryState

    import real_boat
    from real_nodes import Lab, wait_for
    from wakeline_core.ros import topics, traffic
    from wakeline_core.traffic import Sighting

ORIGIN = "{},{}".format(*made_maps.ORIGIN)
LINE = b"""
format_version: 2
name: line
origin: {lat: 47.5, lon: 8.7}
speed: 1.5
waypoints: [[0, 0], {east: 30, north: 0, hold: 1}, [900, 0]]
fence:
  - keep_in: {polygon: [[-99, -99], [999, -99], [999, 12], [-99, 12]]}
  - keep_out: {centre: [10, -20], radius: 4}
"""
POND = b"""
format_version: 2
name: pond
speed: 1.5
sections:
  - survey: {spacing: 6, polygon: [[0, -12], [16, -12], [16, 0], [0, 0]], shore_lap: false}
"""
LAKE = made_maps.geojson(made_maps.AREA)
ROUTE_END = "async () => (await (await fetch('api/route')).json()).points.at(-1)"


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch, ExitStack() as stack:
        folder = tmp_path_factory.mktemp("faithful")
        patch.setenv("ROS_LOG_DIR", str(folder / "ros_log"))
        settings = {"mission.origin": ORIGIN, "follower.autostart": False, "follower.method": "los"}
        boat = Boat(Lab(folder, stack), "otter", settings | {"battery.delay": 0})
        boat.charge, battery = 0.8, boat.lab.publisher(topics.BATTERY)
        boat.lab.node.create_timer(
            0.2, lambda: battery.publish(BatteryState(percentage=boat.charge, present=True))
        )
        yield boat


@pytest.fixture
def boat(running):
    """At rest with a full battery, with the line loaded and its start for a home."""
    running.charge = 0.8
    running.remote.command("stop")
    running.load(files.Source("line.yaml", LINE))
    wait_for(lambda: not running.refusal("start"))
    running.remote.set_home([0, 0])
    yield running
    assert "Traceback" not in running.lab.printed(), running.lab.printed()


@pytest.fixture
def page(boat, open_page):
    return ready(open_page(boat.url))


def ready(page):
    expect(page.locator("#start")).to_be_enabled()
    expect(page.locator("#legend")).to_contain_text("fence")
    return page


def boxes(page):
    where = "all => all.map((each) => JSON.stringify(each.getBoundingClientRect()))"
    return page.locator("#pad, #chart, #emergency_stop, #helm button, nav").evaluate_all(where)


def draw(page, *pixels):
    page.click("#draw-waypoints")
    for pixel in pixels or [(300, 400), (400, 450)]:
        page.mouse.click(*pixel)
    expect(page.locator("#draft-facts")).to_contain_text("m/s")


def test_nothing_moves_under_a_finger_when_a_warning_comes(boat, open_page):
    page = ready(open_page(boat.url, PHONE, has_touch=True, is_mobile=True))
    twists, screen = boat.lab.listen(topics.TELEOP_STAMPED), page.context.new_cdp_session(page)
    page.tap("#drive")
    page.tap("#ask-yes")
    pad, before = page.locator("#pad").bounding_box(), boxes(page)

    def touch(kind, below=0.0):
        finger = {"x": pad["x"] + pad["width"] / 2, "y": pad["y"] + pad["height"] * 0.62 + below}
        points = [] if kind == "touchEnd" else [finger]
        screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})

    def grip():
        touch("touchStart")
        touch("touchMove", 20.0)  # A browser tells of no move until one has been this long.
        touch("touchMove")

    grip()
    hold(page, grip, lambda: touch("touchEnd"), lambda: twists and twists[-1].twist.linear.x)
    boat.charge = 0.2
    expect(page.locator("#advice")).to_contain_text("battery")
    expect(page.locator("#reason")).to_contain_text("battery")
    assert boxes(page) == before
    twists.clear()
    touch("touchMove", 1.0)
    hold(page, grip, lambda: touch("touchEnd"), lambda: len(twists) > 8)
    picture(page, "held", resize=False)
    touch("touchEnd")
    assert -0.3 < min(each.twist.linear.x for each in twists) < 0
    assert max(each.twist.linear.x for each in twists) <= 0


def test_a_mistyped_position_moves_nothing_and_cannot_be_sent(page):
    draw(page)
    field, place = page.locator("#point-degrees"), page.locator("#point-east, #point-north")

    def metres():
        return [float(each.input_value()) for each in place.all()]

    before = metres()
    field.fill("47.5001, 8.70")
    wait_for(lambda: metres() != before)
    field.press_sequentially("O5")
    expect(page.locator("#point-note")).to_contain_text("The letter O is no part of a position")
    assert metres() == before
    assert page.is_disabled("#send") and page.is_disabled("#save")
    picture(page, "mistyped")
    for text, degrees in {
        "47,5001 8,7005": (47.5001, 8.7005),
        "47°30’00,0”N 8°42‘03,6“E": (47.5, 8.701),
    }.items():
        field.fill(text)
        wait_for(lambda at=degrees: degrees_of(*metres()) == pytest.approx(at, abs=1e-7), text)
    expect(page.locator("#send")).to_be_enabled()


def test_a_return_to_launch_is_drawn_to_home_until_its_point_is_moved(boat, page):
    rows = [(16, 0, -5), (16, 0, -5), (16, 6, -5), (20, 0, 0)]
    text = "QGC WPL 110\n" + "".join(
        "{}\t0\t3\t{}\t0\t0\t0\t0\t{:.8f}\t{:.8f}\t0\t1\n".format(i, kind, *degrees_of(*place))
        for i, (kind, *place) in enumerate(rows)
    )
    boat.remote.set_home([-6, 2])
    wait_for(lambda: list(boat.remote.status().home) == [-6, 2])
    expect(page.locator("#to-home")).not_to_have_text("–")
    with page.expect_response(re.compile("preview")) as previewed:
        upload(page, "back.waypoints", text.encode())
    assert previewed.value.json()["points"][-1] == [-6, 2]
    expect(page.locator("#draft-notes")).to_contain_text("return to launch")

    page.click("#edit")
    page.fill("#sketch-speed", "1.5")
    expect(page.locator("#draft-facts")).to_contain_text("1.50 m/s")
    page.mouse.click(*pixels(page, [(0, -5)])[0])
    expect(page.locator("#point-note")).to_contain_text("A return to launch")
    page.fill("#point-east", "6")
    page.fill("#point-north", "3")
    agree(page, "#send")
    boat.until(mission="back")
    assert wait_for(lambda: (end := page.evaluate(ROUTE_END)) != [900, 0] and end) == [6, 3]
    boat.remote.command("start")
    there = boat.hurry(lambda status: status.state == "done").vehicle
    assert dist((there.east, there.north), (6, 3)) < 3


def test_the_present_fence_enters_a_survey_only_if_asked_for(page, tmp_path):
    page.set_viewport_size({"width": 1280, "height": 800})
    upload(page, "lake.geojson", LAKE)
    page.click("#edit")
    expect(page.locator("#draft-notes")).to_contain_text("removes the present one")
    assert not load_mission(str(saved(page, tmp_path))).fence
    # The preview and its warnings hide none of the editor's options.
    for option in page.locator(
        "#part-options input, #sketch summary, #keep-fence-box, #send"
    ).all():
        assert option.evaluate(
            """(it) => {
                const {x, width, bottom} = it.getBoundingClientRect();
                return document.elementFromPoint(x + width / 2, bottom - 2) === it;
            }"""
        )
    expect(page.locator("#draft-notes")).to_be_in_viewport(ratio=1)
    picture(page, "editor")
    page.check("#keep-fence-box")
    assert len(load_mission(str(saved(page, tmp_path))).fence) == 2
    page.click("#discard")
    page.click("#draw-survey")
    expect(page.locator("#keep-fence-box")).not_to_be_checked()


def test_an_export_says_what_it_leaves_out(page, tmp_path):
    for kind, lost in {"gpx": "speeds, holds, the fence;", "kml": "speeds, holds;"}.items():
        saved(page, tmp_path, kind, "#save-loaded")
        expect(page.locator("#toast")).to_contain_text(f"This format leaves out {lost}")


def test_at_home_the_vehicle_can_be_sent_to_another(boat, page):
    boat.remote.set_home()
    boat.remote.command("home")
    boat.hurry(lambda status: status.state == "home")
    shows(page, "home")
    page.click("#set-home")
    page.fill("#ask-field", "{:.7f}, {:.7f}".format(*degrees_of(-3, -6)))
    page.click("#ask-yes")
    expect(page.locator("#toast")).to_contain_text("Home is")
    agree(page, "#home")
    boat.until(state="homing")
    there = boat.hurry(lambda status: status.state == "home").vehicle
    assert dist((there.east, there.north), (-3, -6)) < 3


def test_a_detour_keeps_the_mission_and_is_refused_on_a_low_battery(boat, page):
    def go_to(place):
        page.click("#go-to")
        page.fill("#ask-field", "{:.7f}, {:.7f}".format(*degrees_of(*place)))
        page.click("#ask-yes")

    boat.remote.command("start")
    route_id = boat.hurry(lambda status: status.progress > 8).route_id
    shows(page, "following")
    go_to((10, -20))
    expect(page.locator("#toast")).to_contain_text("inside keep-out circle")
    assert boat.is_undisturbed()
    go_to((10, -28))  # Behind that circle.
    left_at = boat.until(state="detour").progress
    shows(page, "detour")
    picture(page, "detour")
    status = boat.hurry(lambda status: status.state == "paused")
    assert dist((status.vehicle.east, status.vehicle.north), (10, -28)) < 3
    assert (status.route_id, status.progress, status.fault) == (route_id, left_at, "")

    boat.charge = 0.2
    shows(page, "homing")
    expect(page.locator("#go-to")).to_be_disabled()
    page.click("#go-to", force=True)
    expect(page.locator("#toast")).to_contain_text("battery")
    boat.charge = 0.8
    agree(page, "#resume", "goes back to where it left line")
    assert boat.until(state="following", route_id=route_id).progress >= left_at
    boat.remote.command("home")
    boat.hurry(lambda status: status.state == "home")


def test_a_button_is_on_only_if_the_vehicle_will_obey(boat, page):
    def on():
        buttons = page.locator("#helm button:enabled")
        return set(buttons.evaluate_all("all => all.map((each) => each.id)"))

    anywhere = {"stop", "set-home", "home", "go-to", "drive"}
    agree(page, "#start")
    wait_for(lambda: on() == anywhere | {"pause"})
    page.click("#emergency_stop")
    wait_for(lambda: on() == {"stop", "set-home"})
    page.click("#stop")
    expect(page.locator("#toast")).to_contain_text("Stopped")
    page.click("#clear_emergency_stop")
    wait_for(lambda: on() == anywhere | {"start"})
    boat.remote.command("home")
    boat.remote.command("pause")
    boat.until(state="paused")
    boat.load(files.Source("far.csv", b"east,north\n5000,0\n5100,0\n"))
    expect(page.locator("#start")).to_have_attribute("title", re.compile("starts [45],... m from"))
    assert page.is_disabled("#start") and page.is_disabled("#resume")


def test_a_drawing_that_is_put_aside_can_be_brought_back(boat, page):
    draw(page)
    page.fill("#sketch-name", "cove")
    facts = page.inner_text("#draft-facts")

    def is_back():
        expect(page.locator("#sketch-name")).to_be_visible()
        expect(page.locator("#sketch-name")).to_have_value("cove")
        expect(page.locator("#draft-facts")).to_have_text(facts)

    page.click("#discard")
    page.click("#earlier")
    is_back()
    for name in "wrong.txt", "worse.txt":
        upload(page, name, b"a shopping list")
        expect(page.locator("#draft-notes .error")).to_be_visible()
    page.get_by_text("Bring back the drawing “cove”").click()
    is_back()

    other = page.context.new_page()
    other.goto(boat.url)
    expect(other.locator("#sketch-name")).to_have_value("cove")
    other.click("#discard")
    other.close()
    page.reload()
    is_back()


def test_gaps_are_seen_past_a_report_lose_no_drawing_and_end_when_they_are_run(boat, page):
    boat.load(files.Source("pond.yaml", POND))
    boat.remote.command("start")
    boat.hurry(lambda status: status.line == 2)
    boat.remote.command("stop")
    expect(page.locator("#left-facts")).to_contain_text(re.compile(r"pond is \d+% covered"))
    draw(page)
    page.get_by_role("tab", name="Logs").click()
    job = page.locator("#logs li").first
    job.get_by_text("Report").click()
    expect(page.locator("#report")).to_be_visible()
    job.get_by_text("Gaps").click()
    expect(page.locator("#draft-name")).to_contain_text("pond")
    expect(page.locator("#report")).to_be_hidden()
    expect(page.locator("#earlier")).to_be_visible()

    page.click("#send")
    boat.until(mission="pond gaps")
    boat.remote.command("start")
    boat.hurry(lambda status: status.state == "done")
    wait_for(lambda: json.loads(boat.ask("GET", "/api/logs")[1])[0]["completed"], "the log")
    page.get_by_role("tab", name="Logs").click()
    expect(job.locator(".run").first).to_contain_text("· completed")
    job.get_by_text("Gaps").click()
    expect(page.locator("#toast")).to_have_text("Nothing is left of pond")


def test_two_pages_each_get_their_preview(boat):
    def preview(page):
        zigzag = b"".join(b"%d,%d\n" % (i, i % 2 * 9) for i in range(500))
        path = "/api/mission/preview?name=a.csv"
        return boat.ask("POST", path, b"east,north\n" + zigzag, Wakeline_Page=page)

    with ThreadPoolExecutor() as threads:
        answers = [*threads.map(preview, "ab")]
    assert [json.loads(text).get("name") for _, text in answers] == ["a", "a"]


def test_a_phone_shows_all_that_is_said_of_a_target(boat, open_page):
    page = ready(open_page(boat.url, PHONE, has_touch=True, is_mobile=True))
    radar, item = boat.lab.publisher(traffic.TARGETS), page.locator("#targets li")
    ferry = Sighting("1", 200 - 80j, -1 + 0j, name="Queen of the Northern Lakes II", lifetime=9.0)

    def listed():
        radar.publish(traffic.targets_message(0, [ferry]))
        return item.count()

    wait_for(listed, "the ferry")
    expect(item).to_be_in_viewport(ratio=1)
    assert item.evaluate("(it) => it.scrollWidth <= it.clientWidth")


def test_an_arrow_key_switches_no_method(boat, page):
    page.get_by_role("tab", name="Method").click()
    for key in "ArrowDown", "ArrowUp", "ArrowUp", "End", "i":
        page.press("#method", key)
        assert page.input_value("#method") == "los"
    page.press("#method", "Space")
    for key in "Home", "Enter":
        page.keyboard.press(key)
    wait_for(lambda: boat.remote.status().method != "los")
    boat.remote.set_method("los")


def test_a_second_pad_says_that_it_does_not_drive(boat, page, open_page):
    other = ready(open_page(boat.url))
    for each in page, other:
        agree(each, "#drive")
    press, release = lambda: page.keyboard.down("ArrowLeft"), lambda: page.keyboard.up("ArrowLeft")
    hold(page, press, release, lambda: other.inner_text("#pad") == "Another page is driving")
    other.keyboard.down("ArrowUp")
    expect(other.locator("#pad")).not_to_have_class("held")
    release()
    expect(other.locator("#pad")).to_have_text("")
    boat.until(state="idle")  # The key that was down meanwhile does not take over.
    assert other.get_attribute("#pad", "class") != "held"


def test_dead_reckoning_is_told_with_its_growing_uncertainty(lab, open_page):
    settings = {"follower.method": "los", "sim.faults": "gnss_loss@3", "sim.water_speed": False}
    boat = Boat(lab, "otter", settings)
    page = open_page(boat.url)
    boat.hurry(lambda status: status.vehicle.reckoned_for > 15)
    expect(page.locator("#uncertainty-label")).to_contain_text("Dead-reckoned")
    expect(page.locator("#advice")).to_contain_text("without a fix")
    shown = float(page.inner_text("#uncertainty")[1:].split()[0])
    assert shown == pytest.approx(boat.remote.status().vehicle.uncertainty.position, rel=0.3)
    page.click("#follow")
    # The vehicle's symbol hides a small circle.
    wait_for(lambda: "uncertainty" in page.inner_text("#legend") or page.click("#zoom-in"), "it")
    picture(page, "reckoned")


def test_a_boat_with_an_origin_and_no_mission_has_its_map_at_every_zoom(lab, open_page, tmp_path):
    tiles = made_maps.write_mbtiles(tmp_path / "lake.mbtiles", zooms=(17, 21))
    options = "--origin", ORIGIN, "--console", "0", "--console-map", tiles
    real_boat.Boat(lab, *options, vehicle="otter", plant=False)
    page = open_page(wait_for(lambda: re.search(r"http://\S+", lab.printed()))[0])
    expect(page.locator("#credit")).to_have_text("A made-up lake © nobody")
    page.click("#draw-waypoints")
    page.mouse.click(400, 400)
    expect(page.locator("#point-degrees")).to_have_value(re.compile(r"47\.\d+, 8\.\d+"))
    page.evaluate("document.getElementById('chart').style.opacity = 0")
    for _ in range(2):  # At zooms 20 and 19, which the file skips.
        redrawn(page)
        screen = Image.open(BytesIO(page.screenshot()))
        for colour, place in (WATER, (5, 0)), (LAND, (-40, 0)):
            [(x, y)] = pixels(page, [place])
            assert dist(screen.getpixel((round(x), round(y)))[:3], colour) < 15
        page.click("#zoom-out")
