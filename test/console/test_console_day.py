"""A survey crew's whole day, on one page. Set WAKELINE_SCREENSHOTS to a folder to keep pictures."""

import csv
import os
import re
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from io import BytesIO
from itertools import groupby
from math import dist
from zipfile import ZipFile

import pytest
from PIL import Image
from shapely.geometry import LineString, Polygon
from shapely.ops import unary_union

import made_maps
from made_maps import LAND, WATER, degrees_of
from real_browser import needs_browser, start_console
from real_console import TOKEN, agree, downloaded, hold, hurry, picture, pixels, shows, upload
from wakeline_bringup import graph
from wakeline_core.geometry import clamp, wrap

pytestmark = [needs_browser, pytest.mark.slow]

with suppress(ImportError):  # The tests then skip.
    from playwright.sync_api import expect
    from sensor_msgs.msg import BatteryState
    from std_msgs.msg import String

    from real_nodes import PATIENCE, wait_for
    from wakeline_core.ros import topics
    from wakeline_core.ros.messages import SECOND, stamp_of
    from wakeline_paths.messages import route_of

FENCE = [(-14, -16), (20, -26), (60, -14), (60, 16), (20, 26), (-14, 16)]
LINE, SPACING = 3, 7
PICTURES = os.environ.get("WAKELINE_SCREENSHOTS")
COUNT_TONES = """
window.tones = 0;
const {start} = OscillatorNode.prototype;
OscillatorNode.prototype.start = function (when) { tones++; start.call(this, when); };
"""


def test_a_whole_day(lab, open_page, tmp_path):
    settings = {"mission.origin": "{},{}".format(*made_maps.ORIGIN), "follower.autostart": False}
    settings |= {"follower.method": "los", "sim.speedup": 1}
    tiles = str(made_maps.write_mbtiles(tmp_path / "lake.mbtiles"))
    nodes = lab.simulation("line", "otter", settings, memory=str(tmp_path / "memory"))
    # The simulator has a process of its own, so that the boat outlasts a restart of its nodes.
    [host] = graph.laid_out(nodes.processes[0].nodes[:-1], "shared")
    nodes = replace(nodes, processes=[host, graph.alone("simulator")])
    console, processes = start_console(lab, nodes, TOKEN, map=tiles)
    day = Day(lab, open_page(console.url, script=COUNT_TONES))
    day.plan_the_lake()
    day.survey_and_pause()
    day.go_on_after_an_emergency_stop()
    day.drive_by_hand()
    day.stop_and_go_on_from_a_line()
    day.go_on_after_a_restart(processes, host)
    day.come_home_on_a_low_battery()
    covered = day.read_the_report()
    day.go_on_with_what_is_left()
    assert 30 < covered < day.read_the_report() - 3
    day.take_the_logs(tmp_path)
    assert "Traceback" not in lab.printed()


class Day:
    def __init__(self, lab, page):
        self.page, self.remote, self.truth = page, lab.remote(), lab.listen(topics.TRUTH)
        self.statuses, self.routes = lab.listen(topics.STATUS), lab.listen(topics.ROUTE)
        self.charge = 0.8
        battery, fix = lab.publisher(topics.BATTERY), lab.publisher(topics.FIX_QUALITY)

        def report():
            battery.publish(BatteryState(percentage=self.charge, present=True))
            fix.publish(String(data="rtk_fixed"))

        lab.node.create_timer(0.2, report)
        wait_for(lambda: self.truth and self.statuses)

    def plan_the_lake(self):
        page = self.page
        expect(page.locator("#vehicle")).to_have_text("otter")
        expect(page.locator("#credit")).to_have_text("A made-up lake © nobody")
        upload(page, "lake.geojson", made_maps.geojson(made_maps.AREA, made_maps.ROUND_THE_ISLAND))
        expect(page.locator("#draft-notes")).to_contain_text("Press Edit")
        page.click("#edit")
        expect(page.locator("#part option")).to_have_text(["1. Survey", "2. Island"])
        page.fill("#sketch-spacing", str(SPACING))
        page.fill("#sketch-speed", "1.2")
        page.click("#zoom-out")
        # Half a metre either side of the shores, the map has water and land where the chart has.
        (east, north), (isle_east, isle_north) = made_maps.SHORE[0], made_maps.ISLAND[15]
        self._sees(WATER, (east - 0.5, north), (isle_east - 0.5, isle_north))
        self._sees(LAND, (east + 0.5, north), (isle_east + 0.5, isle_north))

        page.select_option("#add-part", "keep_in")
        for pixel in pixels(page, FENCE):
            page.mouse.click(*pixel)
        page.fill("#point-degrees", "{:.7f} N, {:.7f} E".format(*degrees_of(*FENCE[-1])))
        expect(page.locator("#point-degrees")).to_have_attribute("aria-invalid", "false")
        page.reload()
        expect(page.locator("#part option")).to_have_count(3)
        expect(page.locator("#draft-facts")).to_contain_text(re.compile(r"1\.20 m/s · \d+ lines"))
        self._picture("plan")
        page.click("#send")  # Nothing moves and nothing is lost, so nothing is asked.
        self._until(mission="lake", state="idle")
        route = wait_for(
            lambda: (r := self.remote.latest(topics.ROUTE, PATIENCE)).name == "lake" and r
        )
        [drawn] = (zone for zone in route.fence if zone.keep_in)
        corners = list(zip(drawn.east, drawn.north, strict=True))
        assert all(min(dist(corner, each) for each in corners) < 0.5 for corner in FENCE)
        assert len(route.fence) == 2  # With the island.

    def survey_and_pause(self):
        page = self.page
        agree(page, "#start", "sets off for the beginning of lake")
        self.remote.set_parameter("sim.current_north", 0.1)
        self._hurry(lambda status: status.progress > (250 if PICTURES else 10))
        expect(page.locator("#line")).to_have_text(re.compile(r"\d+ of \d+"))
        expect(page.locator("#to-go")).to_have_text(re.compile(r"\d+ m, \d+ min"))
        expect(page.locator("#battery")).to_have_text("80%")
        expect(page.locator("#fix")).to_have_text("RTK fixed")
        if PICTURES:
            self._hurry(lambda status: status.line and status.vehicle.surge > 1)
        self._picture("survey")
        page.click("#pause")
        progress = self._until(state="paused").progress
        page.click("#start")
        expect(page.locator("#ask")).to_contain_text("Its present progress is discarded")
        page.click("#ask-no")
        assert self._until(state="paused").progress == pytest.approx(progress, abs=1)

    def go_on_after_an_emergency_stop(self):
        page = self.page
        agree(page, "#resume")
        self._go_on_for(10)
        page.click("#emergency_stop")
        page.click("#clear_emergency_stop")
        agree(page, "#resume", "goes back to where it left lake")
        self._go_on_for(10)

    def drive_by_hand(self):
        page = self.page
        agree(page, "#drive", "not even the fence")
        self._picture("drive")
        page.locator("#pad").hover(position={"x": 10, "y": 80})
        heading = self.truth[-1].heading

        def turned_to_port():
            by_hand = self.remote.status().state == "manual"
            return by_hand and wrap(self.truth[-1].heading - heading) > 0.03

        hold(page, page.mouse.down, page.mouse.up, turned_to_port)
        page.mouse.up()
        self._until(state="paused")
        page.click("#drive")

    def stop_and_go_on_from_a_line(self):
        page, route = self.page, self.remote.latest(topics.ROUTE)
        page.click("#stop")
        shows(page, "idle")
        expect(page.locator("#resume")).to_be_disabled()
        page.click("#from-line")
        page.fill("#ask-field", str(LINE))
        expect(page.locator("#ask")).to_contain_text(f"the start of line {LINE}")
        page.click("#ask-yes")
        begin = route.line_begin[LINE - 1]
        assert len(route.line_begin) > LINE + 2  # The survey must outlast the battery.
        self._until(state="following")
        assert self.remote.status().progress >= route.line_entry[LINE - 1] - 0.01
        self._hurry(lambda status: status.progress > begin + 12)

    def go_on_after_a_restart(self, processes, host):
        processes.running[host].terminate()
        processes.running[host].wait()
        shows(self.page, "vehicle silent")
        heard = len(self.statuses)
        processes.start(host)
        wait_for(lambda: len(self.statuses) > heard, "the test's own listener to find the nodes")
        agree(self.page, "#resume", "goes back to where it left lake")
        self._go_on_for(25)

    def come_home_on_a_low_battery(self):
        page, self.charge = self.page, 0.2
        expect(page.locator("#advice")).to_contain_text("Change the battery")
        shows(page, re.compile("^hom(e|ing)$"))
        page.wait_for_function("() => tones > 0")
        self._picture("battery")
        page.click("#silence")
        self._hurry(lambda status: status.state == "home")
        shows(page, "home")
        assert dist((self.truth[-1].east, self.truth[-1].north), self.remote.status().home) < 3
        shown = [float(number) for number in page.inner_text("#position").split(",")]
        assert shown == pytest.approx(degrees_of(*self.remote.status().home), abs=4e-5)

    def read_the_report(self):
        """There is one for all the runs. Returns the per cent that it says are covered."""
        page, report = self.page, self.page.frame_locator("iframe")
        page.get_by_role("tab", name="Logs").click()
        expect(page.locator("#logs b")).to_have_text(["lake", "line"])
        assert page.locator("#logs li").first.locator(".run").count() > 1
        self._picture("logs")
        with page.expect_response(re.compile("/report/")):
            page.locator("#logs li").first.get_by_text("Report").click()
        expect(report.locator("h1")).to_have_text("lake")
        said = report.locator("dt:text-is('Covered') + dd").inner_text()
        covered, truly = float(said.rstrip("%")), self._truly_covered()
        print(f"the report says {said}; truly {truly:.2f}%")
        assert covered == pytest.approx(truly, abs=1)
        page.click("#close-report")
        return covered

    def go_on_with_what_is_left(self):
        page, self.charge = self.page, 0.9
        page.get_by_role("tab", name="Mission").click()
        expect(page.locator("#left-facts")).to_contain_text(re.compile(r"lake is \d+% covered"))
        self._picture("left")
        page.click("#go-on")
        before = self.remote.status()
        agree(page, "#send", "takes the place of lake")
        wait_for(lambda: self.remote.status().route_id != before.route_id)
        assert self.remote.status().last_line == before.last_line
        shows(page, "paused")
        agree(page, "#start")
        gaps = wait_for(lambda: (r := self.routes[-1]).id != before.route_id and r)
        lines = list(zip(gaps.line_begin, gaps.line_end, strict=True))
        self._until(state="following")  # The first gaps may be mere scraps.
        self._hurry(lambda s: sum(clamp(s.progress - a, 0, b - a) for a, b in lines) > 30)
        page.click("#stop")
        shows(page, "idle")
        expect(page.locator("#left-facts")).to_be_visible()

    def take_the_logs(self, folder):
        page, rows = self.page, []
        for button in reversed(page.locator("#logs li").first.get_by_text("Zip").all()):
            zipped = downloaded(page, folder, button.click)
            assert "-lake" in zipped.stem
            with ZipFile(zipped) as archive:
                text = archive.read(f"{zipped.stem}/track.csv").decode()
            rows += csv.DictReader(text.splitlines())
        # A simulator's clock starts with 1970. The log began before the test was listening.
        truth = {round(stamp_of(each.stamp) / SECOND, 1): each for each in self.truth}
        times = (datetime.fromisoformat(row["utc"][:-1] + "+00:00").timestamp() for row in rows)
        pairs = [(row, truth[t]) for row, t in zip(rows, times, strict=True) if t in truth]
        assert len(pairs) > max(500, len(rows) / 2)
        for row, true in pairs:
            logged = float(row["lat"]), float(row["lon"])
            assert logged == pytest.approx(degrees_of(true.east, true.north), abs=2e-8)
        states = {row["state"] for row in rows}
        assert {"following", "paused", "manual", "homing"} <= states
        after_hand = rows[max(i for i, row in enumerate(rows) if row["state"] == "manual") :]
        assert next(row["line"] for row in after_hand if row["line"]) == str(LINE)

    def _go_on_for(self, metres):
        before = self._until(state="following").progress
        self._hurry(lambda status: status.progress > before + metres)

    def _truly_covered(self):
        """Per cent of the lake that the boat passed within half a spacing of, while on its path."""
        truth = {stamp_of(each.stamp): (each.east, each.north) for each in self.truth[:]}

        routes = {each.id: route_of(each) for each in self.routes}
        ticks = [(each, truth.get(stamp_of(each.header.stamp))) for each in self.statuses[:]]

        def is_surveying(tick):
            status, place = tick
            if status.state != "following":
                return False
            path = routes[status.route_id].legs[status.leg].path
            near = (clamp(status.progress + i / 2, path.begin, path.end) for i in range(-10, 11))
            return min(dist(place, path.at(each)[:2]) for each in near) <= SPACING / 4

        trails = [
            [place for _, place in stretch]
            for surveying, stretch in groupby((tick for tick in ticks if tick[1]), is_surveying)
            if surveying
        ]
        swaths = [LineString(each).buffer(SPACING / 2) for each in trails if each[1:]]
        lake = Polygon(made_maps.AREA, [made_maps.ROUND_THE_ISLAND])
        return 100 * (lake & unary_union(swaths)).area / lake.area

    def _until(self, **fields):
        def reached():
            status = self.remote.status()
            return all(getattr(status, k) == v for k, v in fields.items()) and status

        return wait_for(reached, fields)

    def _hurry(self, until):
        return hurry(self.remote, until)

    def _sees(self, colour, *places):
        def matches():
            screen = Image.open(BytesIO(self.page.screenshot()))
            seen = [screen.getpixel((round(x), round(y)))[:3] for x, y in pixels(self.page, places)]
            return all(dist(each, colour) < 15 for each in seen)

        self.page.evaluate("document.getElementById('chart').style.opacity = 0")
        wait_for(matches, f"{colour} at {places}")
        self.page.evaluate("document.getElementById('chart').style.opacity = 1")

    def _picture(self, name):
        if PICTURES:
            self.remote.set_parameter("sim.speedup", 0.2)
            picture(self.page, name)
            self.remote.set_parameter("sim.speedup", 1.0)
