"""Missions with a place on the Earth. They give a simulation an origin, so they have their own."""

import threading
from contextlib import suppress
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from io import BytesIO
from math import dist

import pytest
from PIL import Image

import made_maps
from real_browser import needs_browser, start_console
from real_console import saved, upload
from wakeline_core import files
from wakeline_paths.loading import load_mission

pytestmark = [needs_browser, pytest.mark.slow]

with suppress(ImportError):  # The tests then skip.
    from playwright.sync_api import expect

    from real_nodes import wait_for

MIXED = b"""
format_version: 2
name: mixed
origin: {lat: 47.5, lon: 8.7}
corner_tolerance: 1
sections:
  - waypoints: [[0, 0], {east: 30, north: 0, hold: 4, speed: 0.3}]
  - arc: {radius: 9, angle_deg: 90, direction: anticlockwise}
  - survey:
      spacing: 8
      turns: outside
      areas:
        - polygon: [[0, 20], [60, 20], [60, 60], [0, 60]]
          holes: [[[20, 35], [30, 35], [30, 45]]]
        - polygon: [[0, 70], [60, 70], [60, 90]]
fence:
  - keep_in: {centre: [0, 0], radius: 900}
"""


def test_the_mission_that_was_sent_is_edited_without_loss_and_exported(boat, page, tmp_path):
    boat.remote.command("pause")
    boat.remote.load(files.Source("mixed.yaml", MIXED))
    expect(page.locator("#mission-name")).to_have_text("mixed")
    expect(page.locator("#legend")).to_contain_text("fence")
    expect(page.locator("#line")).to_contain_text("1 of")
    before = load_mission(str(saved(page, tmp_path, menu="#save-loaded")))
    page.click("#edit-loaded")
    parts = ["Waypoints", "Curve or repeat", "Survey", "Island", "Further area", "Keep-in fence"]
    expect(page.locator("#part option")).to_contain_text(parts)
    page.select_option("#part", "5")
    page.fill("#sketch-radius", "800")
    after = load_mission(str(saved(page, tmp_path)))

    def gist(mission):
        steps = [(s.shape.numbers, s.speed, s.hold, s.survey) for s in mission.steps]
        return steps, mission.corner_tolerance, mission.origin, mission.speed

    assert gist(after) == gist(before) and after.fence[0].radius == 800
    expect(page.locator("#draft-notes")).to_contain_text("changes 1 of the present fence's zones")
    for kind in ("plan", "kml", "gpx"):
        exported = load_mission(str(saved(page, tmp_path, kind)))
        assert dist(exported.origin, made_maps.ORIGIN) < 1e-7
        assert exported.drawn_length == pytest.approx(boat.remote.status().length, rel=0.1)


def test_a_tile_address_and_a_shoreline_are_drawn_with_their_credit(boat, open_page, tmp_path):
    Image.new("RGB", (256, 256)).save(png := BytesIO(), "PNG")

    class Tiles(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.end_headers()
            self.wfile.write(png.getvalue())

    (shore := tmp_path / "shore.json").write_bytes(made_maps.geojson(made_maps.SHORE))
    with ThreadingHTTPServer(("127.0.0.1", 0), Tiles) as site:
        threading.Thread(target=site.serve_forever, daemon=True).start()
        host = f"127.0.0.1:{site.server_port}"
        maps = {"map": f"http://{host}/{{z}}/{{x}}/{{y}}.png;{shore}", "credit": "© <i>Us</i>"}
        console, processes = start_console(boat.lab, replace(boat.nodes, processes=[]), **maps)
        try:
            page = open_page(console.url)
            expect(page.locator("#legend")).to_contain_text("path")
            upload(page, "mixed.yaml", MIXED)
            expect(page.locator("#credit")).to_have_text(f"© <i>Us</i> · {host}")
            expect(page.locator("#map path")).to_be_visible()
            wait_for(lambda: page.locator("#map img.leaflet-tile-loaded").count())
        finally:
            site.shutdown()
            processes.stop()
