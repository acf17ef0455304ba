"""The chart, and the missions that are dropped or drawn on it."""

import json
from contextlib import suppress
from itertools import pairwise
from math import dist

import pytest

from real_browser import TABLET, needs_browser
from real_console import FENCED, agree, live, place_under, saved, upload
from wakeline_paths.loading import load_mission

pytestmark = needs_browser

with suppress(ImportError):  # The tests then skip.
    from playwright.sync_api import expect

    from real_nodes import PATIENCE, wait_for
    from wakeline_core.ros import topics, traffic
    from wakeline_core.traffic import Sighting


def test_a_dropped_file_is_seen_and_saved_before_it_is_sent(boat, page, tmp_path):
    drop = """text => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([text], "dog leg.csv"));
        document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}));
    }"""
    page.evaluate(drop, "east,north\n0,0\n30,40\n60,80\n")
    expect(page.locator("#draft-facts")).to_contain_text("100 m · about 3 min")
    expect(page.locator("#draft-notes")).to_contain_text("It has no fence")
    assert boat.remote.status().mission == "fenced"
    assert load_mission(str(saved(page, tmp_path))).drawn_length == pytest.approx(100)
    agree(page, "#send")
    assert boat.until(mission="dog leg", state="following").length == pytest.approx(100)
    expect(page.locator("#mission-name")).to_have_text("dog leg")
    expect(page.locator("#legend")).not_to_contain_text("fence")


def test_bad_files_are_explained_and_the_mission_goes_on(boat, page, tmp_path):
    crossing = FENCED.replace(b"[900, 0]", b"[0, 400]")
    for name, content, words in [
        ("empty.gpx", b"", "The file is empty"),
        ("slow.yaml", FENCED + b"speed: fast\n", "slow.yaml:8"),
        ("through.yaml", crossing, "It cannot start"),
    ]:
        upload(page, name, content)
        expect(page.locator("#draft-notes .error")).to_contain_text(words)
        expect(page.locator("#send")).to_be_disabled()
    (huge := tmp_path / "huge.csv").write_bytes(bytes(16 * 2**20 + 1))
    page.set_input_files("#file", huge)
    expect(page.locator("#toast")).to_contain_text("larger than 16 MB")
    assert boat.is_undisturbed()


def test_an_area_in_a_file_is_surveyed_once_it_is_given_lanes(boat, page):
    ring = [[-9.1, 38.7], [-9.099, 38.7], [-9.099, 38.7005], [-9.1, 38.7005], [-9.1, 38.7]]
    upload(page, "area.geojson", json.dumps({"type": "Polygon", "coordinates": [ring]}).encode())
    expect(page.locator("#draft-notes")).to_contain_text("Press Edit to survey it")
    page.get_by_text("How missions are read").click()
    try:
        page.fill('[id="mission.survey_spacing"]', "10")
        page.keyboard.press("Enter")
        expect(page.locator("#send")).to_be_enabled()
    finally:
        boat.remote.set_parameter("mission.survey_spacing", 0.0)


def test_the_server_limits_uploads_and_reads_no_path_of_its_own(boat, tmp_path):
    preview = "/api/mission/preview"
    assert boat.ask("POST", preview, Content_Length=str(16 * 2**20 + 1))[0] == 413
    assert boat.ask("POST", preview, (bytes(2**20) for _ in range(17)))[0] == 413  # No length told.
    (file := tmp_path / "mine.yaml").write_bytes(FENCED)
    status, text = boat.ask("POST", f"{preview}?built_in={file}")
    assert status == 400 and "unknown mission" in text
    assert boat.ask("GET", "/..%2Fserver.py")[0] == boat.ask("GET", "/report/guess")[0] == 404


def test_text_from_a_file_stays_text(boat, page):
    markup = "<img src=x onerror=alert(1)><i>hi"
    upload(page, "a.yaml", FENCED.replace(b"name: fenced", f'name: "{markup}"'.encode()))
    expect(page.locator("#draft-name")).to_contain_text(markup)
    agree(page, "#send")
    expect(page.locator("#mission-name")).to_have_text(markup)
    upload(page, "b.yaml", FENCED + f'"{markup}": 1\n'.encode())
    expect(page.locator("#draft-notes .error")).to_contain_text("<img src=x")
    assert page.locator("img[src=x], i").count() == 0


def test_drawn_waypoints_go_where_they_were_put_and_keep_the_fence(boat, page, tmp_path):
    page.click("#draw-waypoints")
    for pixel in [(400, 350), (450, 350), (500, 400), (300, 450)]:
        page.mouse.click(*pixel)
    page.click("#undo")
    page.mouse.move(500, 400)
    page.mouse.down()
    page.mouse.move(450, 420, steps=3)
    page.mouse.up()
    page.fill("#sketch-name", "bay: east")
    page.fill("#sketch-speed", "fast")
    expect(page.locator("#draft-notes .error")).to_contain_text("Speed: ")
    page.fill("#sketch-speed", "0.7")
    expect(page.locator("#draft-facts")).to_contain_text("0.70 m/s")
    places = [place_under(page, *pixel) for pixel in [(400, 350), (450, 350), (450, 420)]]

    mission = load_mission(str(saved(page, tmp_path)))
    assert [step.shape.end[:2] for step in mission.steps] == [pytest.approx(p) for p in places[1:]]
    agree(page, "#send")
    length = sum(dist(*leg) for leg in pairwise(places))
    assert boat.until(mission="bay: east").length == pytest.approx(length, abs=5)
    assert len(mission.fence) == 2
    wait_for(lambda: boat.remote.latest(topics.ROUTE, PATIENCE).name == "bay: east")
    assert len(boat.remote.latest(topics.ROUTE).fence) == 2


def test_a_survey_is_drawn_with_a_finger(boat, open_page):
    page = live(open_page(boat.url, TABLET, has_touch=True))
    page.tap("#draw-survey")
    for i, corner in enumerate([(0, 0), (100, 0), (100, 40), (0, 40)]):
        page.touchscreen.tap(200 + 60 * i, 500 - 20 * i * i)
        page.fill("#point-east", str(corner[0]))
        page.fill("#point-north", str(corner[1]))
    page.fill("#sketch-spacing", "10")
    page.fill("#sketch-margin", "0")
    expect(page.locator("#draft-facts")).to_contain_text("4 lines")
    page.tap("#send")
    page.tap("#ask-yes")
    # Four lanes of 100 m and three steps of 10 m, less what the turns cut off.
    assert 400 < boat.until(mission="survey").length <= 430


def test_two_fingers_zoom_the_chart(page):
    def span():
        return dist(place_under(page, 300, 300), place_under(page, 600, 300))

    page.click("#zoom-in")
    before, screen = span(), page.context.new_cdp_session(page)
    for kind, half in [("touchStart", 50), ("touchMove", 75), ("touchMove", 100), ("touchEnd", 0)]:
        fingers = [{"x": 450 + side * half, "y": 300} for side in (-1, 1) if half]
        screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
    wait_for(lambda: span() == pytest.approx(before / 2, rel=0.02))


def test_the_chart_pans_and_zooms_about_the_pointer(page):
    page.click("#zoom-in")
    expect(page.locator("#fit")).to_have_attribute("aria-pressed", "false")
    here, north = place_under(page, 400, 300), place_under(page, 400, 200)
    assert north[0] == here[0] and north[1] > here[1]
    page.mouse.move(400, 300)
    page.mouse.wheel(0, -300)
    wait_for(
        lambda: (
            dist(place_under(page, 400, 200), place_under(page, 400, 300)) < 0.7 * dist(here, north)
        )
    )
    assert place_under(page, 400, 300) == pytest.approx(here, abs=0.2)
    page.mouse.down()
    page.mouse.move(600, 450, steps=4)
    page.mouse.up()
    assert place_under(page, 600, 450) == pytest.approx(here, abs=0.2)


def test_a_target_is_listed_by_its_name_as_text_until_it_is_forgotten(boat, page):
    radar, targets = boat.lab.publisher(traffic.TARGETS), page.locator("#targets")
    wreck = Sighting("1", -200 + 0j, 0j, name="<i>Wreck</i>", lifetime=3.0)

    def listed():
        radar.publish(traffic.targets_message(0, [wreck]))
        return "<i>Wreck</i>" in targets.text_content()

    wait_for(listed, "the wreck")
    expect(targets).to_be_hidden()


def test_the_distance_to_keep_from_other_vessels_is_set_from_the_page(boat, page):
    page.get_by_role("tab", name="Safety").click()
    page.get_by_text("Other vessels").click()
    page.fill('[id="avoidance.distance"]', "8")
    page.keyboard.press("Enter")
    expect(page.locator("#toast")).to_have_text("avoidance.distance is now 8.0")
    assert boat.parameter("avoidance.distance") == 8
