"""The console in a real browser, on real nodes. What it does is checked on the ROS side."""

import http.client
import json
import os
import re
import shutil
import signal
import threading
from contextlib import ExitStack, closing, suppress
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import pairwise
from math import dist, pi
from pathlib import Path

import pytest

from real_browser import LAPTOP, TABLET, Radio, chromium, needs_browser, pages, start_console
from wakeline_core import files
from wakeline_core.errors import InputError
from wakeline_paths.loading import load_mission

pytestmark = needs_browser

with suppress(ImportError):  # The tests then skip, or fail where they must not skip.
    from playwright.sync_api import expect

    from real_nodes import PATIENCE, Lab, wait_for
    from wakeline_bringup.console import PROCESS
    from wakeline_core.ros import topics

TOKEN = "a-token-for-the-tests"
FENCED = b"""
format_version: 1
name: fenced
waypoints: [[0, 0], [900, 0]]
fence:
  - keep_in: {polygon: [[-500, -500], [1000, -500], [1000, 500], [-500, 500]]}
  - keep_out: {centre: [0, 300], radius: 20}
"""


class Boat:
    """One simulation for the whole file, as starting nodes takes longer than most tests."""

    def __init__(self, lab):
        self.lab = lab
        self.nodes = lab.simulation("line", settings={"sim.speedup": 1, "sim.current_north": 0.1})
        self.console, self.processes = start_console(lab, self.nodes)
        self.url, self.remote = self.console.url, lab.remote()

    def until(self, **fields):
        def reached():
            status = self.remote.status()
            return all(getattr(status, k) == v for k, v in fields.items()) and status

        return wait_for(reached, fields)

    def ask(self, method, path, body=None, port=None, **headers):
        link = http.client.HTTPConnection("127.0.0.1", port or self.console.port, timeout=PATIENCE)
        with closing(link):
            link.request(method, path, body, {k.replace("_", "-"): v for k, v in headers.items()})
            response = link.getresponse()
            return response.status, response.read().decode()

    def parameter(self, key):
        from rcl_interfaces.srv import GetParameters

        client = self.lab.node.create_client(GetParameters, "follower/get_parameters")
        assert client.wait_for_service(PATIENCE)
        call = client.call_async(GetParameters.Request(names=[key]))
        wait_for(call.done)
        return call.result().values[0].double_value

    def is_undisturbed(self):
        """Whether the mission goes on, some ticks from now."""
        for _ in range(5):
            seen = self.remote.status().header
            wait_for(lambda seen=seen: self.remote.status().header != seen)
        return self.remote.status().state == "following"


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def open_page(browser):
    with pages(browser) as open_page:
        yield open_page


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch, ExitStack() as stack:
        folder = tmp_path_factory.mktemp("console")
        patch.setenv("ROS_LOG_DIR", str(folder / "ros_log"))
        yield Boat(Lab(folder, stack))


@pytest.fixture
def boat(running):
    """In real time, following a long fenced line from wherever the last test left it."""
    remote, before = running.remote, running.remote.status().route_id
    remote.set_parameter("failsafe.heartbeat_timeout", 0.0)
    remote.set_parameter("sim.speedup", 1.0)
    remote.set_method("los")
    with suppress(InputError):
        remote.command("clear_emergency_stop")
    remote.command("stop")
    running.until(state="idle")
    remote.load(files.Source("fenced.yaml", FENCED))
    wait_for(lambda: remote.status().route_id != before)
    running.until(state="following", mission="fenced", method="los")
    yield running
    assert "Traceback" not in running.lab.printed(), running.lab.printed()


@pytest.fixture
def page(boat, open_page):
    return live(open_page(boat.url))


@pytest.fixture
def radio(boat):
    with closing(Radio(boat.console.port)) as radio:
        yield radio


def live(page):
    shows(page, "following")
    expect(page.locator("#legend")).to_contain_text("path")
    return page


def shows(page, state):
    expect(page.locator("#state")).to_have_text(state)


def trail(page):
    return int(page.get_attribute("#chart", "data-trail"))


def upload(page, name, content):
    page.set_input_files("#file", {"name": name, "mimeType": "text/plain", "buffer": content})


def place_under(page, x, y):
    page.mouse.move(x, y)
    text = page.inner_text("#cursor").replace("−", "-")
    return tuple(map(float, re.findall(r"-?[\d.]+", text)))


def saved(page, folder):
    with page.expect_download() as download:
        page.click("#save")
    download.value.save_as(file := folder / download.value.suggested_filename)
    return file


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
    page.click("#resume")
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
    page.click("#send")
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
    expect(page.locator("#draft-notes .error")).to_contain_text("How missions are read")
    page.click("#mission-tab summary")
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
    page.click("#send")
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
    page.click("#send")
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
    page.tap("#send")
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


def test_the_reason_for_a_failsafe_is_in_the_banner(boat, page):
    boat.remote.load(files.Source("a.yaml", FENCED.replace(b"[0, 0], ", b"[0, -5], ")))
    boat.remote.set_parameter("failsafe.off_path_distance", 1e-6)
    try:
        shows(page, "aborted")
        expect(page.locator("#reason")).to_contain_text("m from the path")
        expect(page.locator("#banner")).to_have_attribute("data-tone", "alarm")
    finally:
        boat.remote.set_parameter("failsafe.off_path_distance", 30.0)


def test_a_start_that_was_held_up_is_dropped_but_an_emergency_stop_is_not(boat, radio, open_page):
    page = live(open_page(radio.url))
    page.click("#stop")
    expect(page.locator("#start")).to_be_enabled()
    radio.up.clear()
    page.dispatch_event("#start", "click")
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


def test_the_emergency_stop_is_always_in_view(page):
    page.get_by_role("tab", name="Safety").click()
    for size in (LAPTOP, TABLET, {"width": 1024, "height": 768}, {"width": 390, "height": 800}):
        page.set_viewport_size(size)
        page.locator("#failsafes .parameter").last.scroll_into_view_if_needed()
        expect(page.locator("#emergency_stop")).to_be_in_viewport(ratio=1)
        assert page.evaluate("document.documentElement.scrollWidth") == size["width"]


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


@pytest.mark.slow
def test_run_stays_up_for_the_report_and_further_missions(lab, open_page):
    out, port = lab.folder / "out", ("--console", "0")
    run = lab.popen(
        "wakeline", "run", "circle", *port, "--speed", "1", "--speedup", "20", "--out", out
    )
    page = open_page(wait_for(lambda: re.search(r"http://\S+", lab.printed()))[0])
    page.click("#open-report")
    report = page.frame_locator("iframe")
    expect(report.locator("h1")).to_have_text("circle")
    expect(report.locator("dd").first).to_have_text("completed")
    expect(page.locator("#emergency_stop")).to_be_in_viewport(ratio=1)
    with page.expect_download() as download:
        page.click("#save-report")
    assert "Cross-track RMS" in Path(download.value.path()).read_text()

    children = Path(f"/proc/{run.pid}/task/{run.pid}/children").read_text().split()
    [console] = (pid for pid in children if Path(f"/proc/{pid}/comm").read_text() == "console\n")
    os.kill(int(console), signal.SIGKILL)
    shows(page, "link lost")
    shows(page, "done")

    upload(page, "on.csv", b"east,north\n10,0\n10,30\n")
    page.click("#send")
    expect(page.locator("#mission-name")).to_have_text("on")
    shows(page, "done")
    page.click("#open-report")
    expect(report.locator("h1")).to_have_text("on")

    run.send_signal(signal.SIGINT)
    assert run.wait(PATIENCE) == 0
    shows(page, "link lost")
    summary = json.loads((out / "summary.json").read_text())
    assert summary["completed"] and summary["length_m"] == pytest.approx(20 * pi, abs=0.01)
    assert "Traceback" not in (out / "nodes.log").read_text()


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("ros2"), reason="the ros2 command is not installed")
@pytest.mark.parametrize(("file", "state"), [("simulation", "following"), ("vehicle", "failsafe")])
def test_either_launch_file_serves_it(lab, open_page, file, state):
    launch = "ros2", "launch", "wakeline_bringup", f"{file}.launch.py", "vehicle:=medusa"
    console = "console:=true", "console_port:=0", f"console_token:={TOKEN}"
    memory = [f"memory:={lab.folder}"] * (file == "vehicle")
    lab.popen(*launch, *console, *memory)
    page = open_page(wait_for(lambda: re.search(r"http://\S+#token=\S+", lab.printed()))[0])
    shows(page, state)
    page.click("#emergency_stop")
    shows(page, "emergency stop")


COUNT_LINES = """
window.lines = [0];
const {lineTo, clearRect} = CanvasRenderingContext2D.prototype;
Object.assign(CanvasRenderingContext2D.prototype, {
    lineTo(x, y) { lines[0] += this.canvas.id === "chart"; lineTo.call(this, x, y); },
    clearRect(...box) {
        if (this.canvas.id === "chart") lines.unshift(0);
        clearRect.apply(this, box);
    },
});
"""


@pytest.mark.slow
def test_the_page_has_little_to_draw_after_ten_kilometres(lab, open_page):
    """The work of a frame is counted, not timed. A fast vehicle keeps the run short."""
    (vehicle := lab.folder / "fast.yaml").write_text(
        "format_version: 1\nname: fast\nmodel: kinematic\n"
        "limits: {speed: 20, sway_speed: 2, yaw_rate: 2, acceleration: 8}\n"
    )
    (mission := lab.folder / "long.yaml").write_text(
        "format_version: 1\nspeed: 16\nsections:\n  - repeat:\n      times: 10\n      sections:\n"
        + "".join(
            "        - line: {length: 380}\n"
            f"        - arc: {{radius: 40, angle_deg: 180, direction: {way}}}\n"
            for way in ("clockwise", "anticlockwise")
        )
    )
    settings = {"sim.speedup": 1, "follower.autostart": False, "follower.method": "los"}
    console, _ = start_console(lab, lab.simulation(str(mission), str(vehicle), settings))
    page, remote = open_page(console.url, script=COUNT_LINES), lab.remote()
    page.click("#start")
    remote.set_parameter("sim.speedup", 0.0)
    wait_for(lambda: remote.status().state == "done", timeout=500)
    remote.set_parameter("sim.speedup", 1.0)
    assert remote.status().progress > 10_000
    shows(page, "done")
    wait_for(lambda: trail(page) > 3_000)

    for tool in ["fit", "follow", "zoom-in", "zoom-in", "zoom-in", "zoom-in"]:
        page.click(f"#{tool}")
        page.evaluate("new Promise(requestAnimationFrame)")
        assert 20 < page.evaluate("lines[0]") < trail(page) / 4
    assert page.locator("*").count() < 1_500
    page.click("#emergency_stop")
    shows(page, "emergency stop")
