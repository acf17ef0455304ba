"""Commanding the vehicle from the page, and who may."""

import http.client
import re
import threading
from contextlib import ExitStack, suppress
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from real_browser import LAPTOP, PHONE, TABLET, needs_browser, start_console
from real_console import FENCED, TOKEN, agree, live, shows, upload
from wakeline_core import files

pytestmark = needs_browser

with suppress(ImportError):  # The tests then skip.
    from playwright.sync_api import expect

    from real_nodes import PATIENCE, wait_for
    from wakeline_core.ros import topics


def test_an_operator_switches_method_and_edits_a_gain(boat, page):
    page.get_by_role("tab", name="Method").click()
    page.select_option("#method", "ilos")
    boat.until(method="ilos", state="following")
    gain, row = page.locator('[id="ilos.lookahead"]'), page.locator("#gains .parameter").first
    expect(row).to_contain_text(re.compile(r"lookahead.*above 0.*\dm"))
    gain.fill("3,5")
    gain.press("Enter")
    expect(page.locator("#toast")).to_have_text("ilos.lookahead is now 3.5")
    assert boat.parameter("ilos.lookahead") == 3.5

    gain.fill("-1")
    gain.press("Enter")
    expect(row).to_contain_text("must be above 0, not -1")
    expect(gain).to_have_value("3.5")
    assert boat.parameter("ilos.lookahead") == 3.5

    boat.remote.set_parameter("ilos.lookahead", 6.0)
    expect(gain).to_have_value("6")
    expect(page.locator("option[value=fully_actuated]")).to_be_disabled()

    page.select_option("#method", "nmpc_path")
    expect(page.locator("#legend li")).to_have_text(
        ["path", "trail", "reference", "prediction", "fence"]
    )


def test_pause_resume_stop_and_start_reach_the_vehicle(boat, page):
    steps = {"pause": "paused", "resume": "following", "stop": "idle", "start": "following"}
    for button, state in steps.items():
        if state == "following":
            agree(page, f"#{button}", "The vehicle")
        else:  # Stopping never asks.
            page.click(f"#{button}")
        boat.until(state=state)
        shows(page, state)


def test_the_emergency_stop_zeroes_the_thrust_until_it_is_cleared(boat, page):
    wait_for(lambda: any(boat.remote.latest(topics.THRUST, PATIENCE).force))
    page.click("#emergency_stop")
    boat.until(state="emergency_stop")
    wait_for(lambda: not any(boat.remote.latest(topics.THRUST).force))
    shows(page, "emergency stop")
    expect(page.locator("#start")).to_be_disabled()
    page.click("#clear_emergency_stop")
    boat.until(state="idle")
    agree(page, "#resume")
    boat.until(state="following")


def test_the_emergency_stop_overtakes_uploads_and_previews(boat, page):
    with ExitStack() as stack:
        for _ in range(8):  # Each is promised more bytes than will ever come.
            link = http.client.HTTPConnection("127.0.0.1", boat.console.port)
            stack.callback(link.close)
            link.request("POST", "/api/mission/preview", b"x", {"Content-Length": "1000000"})
        zigzag = b"".join(b"%d,%d\n" % (i, i % 2 * 9) for i in range(240_000))
        with page.expect_request(re.compile("preview")):
            upload(page, "long.csv", b"east,north\n" + zigzag)
        page.click("#emergency_stop")
        shows(page, "emergency stop")
        assert page.inner_text("#draft-facts") == "Planning…"
    # Nor does the next preview wait for that one.
    upload(page, "short.csv", b"east,north\n0,0\n30,40\n")
    expect(page.locator("#draft-facts")).to_contain_text("50.0 m")


def test_the_emergency_stop_is_always_in_view(page):
    page.get_by_role("tab", name="Safety").click()
    for size in (LAPTOP, TABLET, {"width": 1024, "height": 768}, PHONE):
        page.set_viewport_size(size)
        page.locator("#failsafes .parameter").last.scroll_into_view_if_needed()
        expect(page.locator("#emergency_stop")).to_be_in_viewport(ratio=1)
        assert page.evaluate("document.documentElement.scrollWidth") == size["width"]


def test_the_reason_for_a_failsafe_is_in_the_banner(boat, page):
    boat.remote.load(files.Source("a.yaml", FENCED.replace(b"[0, 0], ", b"[0, -5], ")))
    boat.remote.set_parameter("failsafe.off_path_distance", 1e-6)
    try:
        shows(page, "aborted")
        expect(page.locator("#reason")).to_contain_text("m from the path")
        expect(page.locator("#banner")).to_have_attribute("data-tone", "alarm")
    finally:
        boat.remote.set_parameter("failsafe.off_path_distance", 30.0)


def test_a_wrong_token_is_refused(boat, open_page):
    console, processes = start_console(boat.lab, replace(boat.nodes, processes=[]), TOKEN)
    address = console.url.partition("#")[0]
    page = open_page(f"{address}#token=not-the-right-token")
    expect(page.locator("#sign-in")).to_contain_text("That token is wrong")
    upgrade = {"Connection": "Upgrade", "Upgrade": "websocket", "port": console.port}
    for wrong in ({}, {"Authorization": f"Bearer {TOKEN}x"}, {"Sec_WebSocket_Protocol": "token.x"}):
        assert boat.ask("GET", "/api/live", **upgrade, **wrong)[0] == 401
        for method, path in [
            ("POST", "emergency_stop"),
            ("POST", "mission/send"),
            ("GET", "route"),
        ]:
            assert boat.ask(method, f"/api/{path}", port=console.port, **wrong)[0] == 401
    assert boat.is_undisturbed()

    page.fill("#token", TOKEN)
    page.keyboard.press("Enter")
    live(page)
    page = live(open_page(console.url))
    assert page.url == address
    page.reload()
    page.click("#pause")
    boat.until(state="paused")
    processes.stop()


def test_another_website_in_the_same_browser_cannot_command_the_boat(boat, open_page):
    class Site(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.send_header("Content-Type", "text/html")
            self.end_headers()
            self.wfile.write(f'<iframe src="{boat.url}"></iframe>'.encode())

    attempt = """async url => {
        await fetch(url + "api/emergency_stop", {method: "POST", mode: "no-cors"}).catch(() => {});
        const socket = new WebSocket(url.replace("http", "ws") + "api/live");
        return new Promise(end => (socket.onopen = socket.onerror = event => end(event.type)));
    }"""
    with ThreadingHTTPServer(("127.0.0.1", 0), Site) as site:
        threading.Thread(target=site.serve_forever, daemon=True).start()
        page = open_page(f"http://127.0.0.1:{site.server_port}/")
        site.shutdown()
    assert page.evaluate(attempt, boat.url) == "error"
    assert page.frames[1].url != boat.url

    stop, rebound = ("POST", "/api/emergency_stop"), f"other.example:{boat.console.port}"
    assert boat.ask(*stop, Origin="http://other.example")[0] == 403
    assert boat.ask(*stop, Origin=f"http://{rebound}", Host=rebound)[0] == 403
    assert boat.is_undisturbed()
    assert boat.ask(*stop, Origin=boat.url.rstrip("/"))[0] == 200
    boat.until(state="emergency_stop")
