"""The console through whole runs, started as a user starts them."""

import json
import os
import re
import shutil
import signal
from contextlib import suppress
from math import pi
from pathlib import Path

import pytest

from real_browser import needs_browser, start_console
from real_console import TOKEN, agree, shows, trail, upload

pytestmark = needs_browser

with suppress(ImportError):  # The tests then skip.
    from playwright.sync_api import expect

    from real_nodes import PATIENCE, wait_for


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
    agree(page, "#send")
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
    agree(page, "#start")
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
