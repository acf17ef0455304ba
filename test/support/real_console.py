"""A simulated boat with a console, and what the console's tests do on its page."""

import http.client
import os
import re
from contextlib import closing, suppress

from real_browser import LAPTOP, PHONE, TABLET, start_console
from waiting import PATIENCE, wait_for

with suppress(ImportError):  # The tests then skip.
    from playwright.sync_api import expect


TOKEN = "a-token-for-the-tests"
FENCED = b"""
format_version: 1
name: fenced
waypoints: [[0, 0], [900, 0]]
fence:
  - keep_in: {polygon: [[-500, -500], [1000, -500], [1000, 500], [-500, 500]]}
  - keep_out: {centre: [0, 300], radius: 20}
"""
_NOTE_THE_ROUTE = """() => {
    const {json} = Response.prototype;
    window.routeWasRead = false;
    Response.prototype.json = async function () {
        const data = await json.call(this);
        // The timer fires after all that awaits the data has run.
        if (this.url.endsWith("/api/route")) setTimeout(() => (window.routeWasRead = true));
        return data;
    };
}"""
_NEXT_NEWS = """() => new Promise((heard) => {
    const observer = new MutationObserver(() => heard(observer.disconnect()));
    observer.observe(document.getElementById("chart"), {attributeFilter: ["data-trail"]});
})"""


class Boat:
    """One simulation for a whole file of tests, as starting nodes takes longer than most tests."""

    def __init__(self, lab, vehicle="medusa", settings=None):
        self.lab, settings = lab, settings or {"sim.current_north": 0.1}
        self.nodes = lab.simulation("line", vehicle, {"sim.speedup": 1, **settings})
        self.console, self.processes = start_console(lab, self.nodes)
        self.url, self.remote = self.console.url, lab.remote()

    def until(self, **fields):
        def reached():
            status = self.remote.status()
            return all(getattr(status, k) == v for k, v in fields.items()) and status

        return wait_for(reached, fields)

    def load(self, source):
        before = self.remote.status().route_id
        self.remote.load(source)
        wait_for(lambda: self.remote.status().route_id != before)

    def hurry(self, until):
        return hurry(self.remote, until)

    def refusal(self, command):
        status = self.remote.status()
        return status.refusals[status.commands.index(command)]

    def ask(self, method, path, body=None, port=None, **headers):
        link = http.client.HTTPConnection("127.0.0.1", port or self.console.port, timeout=PATIENCE)
        with closing(link):
            link.request(method, path, body, {k.replace("_", "-"): v for k, v in headers.items()})
            response = link.getresponse()
            return response.status, response.read().decode(errors="replace")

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


class HeldRoute:
    """Holds back a page's requests for the vehicle's route, as a slow console does."""

    def __init__(self, page):
        self._page, self._held = page, []
        page.route("**/api/route", lambda request: self._held.append(request))

    def wait(self):
        """Playwright hands requests over only while it is being called."""
        wait_for(lambda: self._page.evaluate("null") or self._held, "a request for the route")

    def answer(self, **instead):
        """Give the console's answer, and return once the page has taken it in."""
        self.wait()
        request = self._held.pop()
        self._page.evaluate(_NOTE_THE_ROUTE)
        request.fulfill(response=request.fetch(), **instead)
        wait_for(lambda: self._page.evaluate("routeWasRead"), "the page to read the route")


def hurry(remote, until):
    """Simulate fast until a status meets the condition, and return that."""
    remote.set_parameter("sim.speedup", 20.0)
    status = wait_for(lambda: until(now := remote.status()) and now, timeout=4 * PATIENCE)
    remote.set_parameter("sim.speedup", 1.0)
    return status


def picture(page, name, resize=True):
    """Keep screenshots in the folder WAKELINE_SCREENSHOTS, if that is set."""
    if folder := os.environ.get("WAKELINE_SCREENSHOTS"):
        others = {"-phone": PHONE, "-tablet": TABLET, "-laptop": LAPTOP} if resize else {}
        for device, size in {**others, "": page.viewport_size}.items():
            page.set_viewport_size(size)
            redrawn(page)
            page.screenshot(path=f"{folder}/{name}{device}.png")


def live(page):
    shows(page, "following")
    expect(page.locator("#legend")).to_contain_text("path")
    return page


def shows(page, state):
    expect(page.locator("#state")).to_have_text(state)


def agree(page, button, words=""):
    """Press a button that asks first, and say yes."""
    page.click(button)
    expect(page.locator("#ask")).to_be_visible()
    expect(page.locator("#ask")).to_contain_text(words)
    page.click("#ask-yes")


def hold(page, press, release, until):
    """The page lets go when its link falters, as it may on a busy computer. So press again."""

    def answered():
        if not page.locator("#pad.held").count():
            for act in release, press:
                act()
                page.evaluate(_NEXT_NEWS)  # With which the page looks at a gamepad.
        return until()

    wait_for(answered, "the vehicle to answer the stick")


def redrawn(page):
    """Returns once the page has drawn itself at its present size, with every tile of its map."""
    page.evaluate(_NEXT_NEWS)
    page.evaluate("() => new Promise((f) => requestAnimationFrame(() => requestAnimationFrame(f)))")
    expect(page.locator(".leaflet-tile:not(.leaflet-tile-loaded)")).to_have_count(0)


def downloaded(page, folder, act):
    with page.expect_download() as download:
        act()
    download.value.save_as(file := folder / download.value.suggested_filename)
    return file


def saved(page, folder, kind="yaml", menu="#save"):
    return downloaded(page, folder, lambda: page.select_option(menu, kind))


def trail(page):
    return int(page.get_attribute("#chart", "data-trail"))


def upload(page, name, content):
    page.set_input_files("#file", {"name": name, "mimeType": "text/plain", "buffer": content})


def pixels(page, places):
    """Where those are on the screen, going by the cursor's read-out."""
    (west, north), (east, _) = place_under(page, 200, 300), place_under(page, 800, 300)
    scale = 600 / (east - west)
    return [(200 + (e - west) * scale, 300 + (north - n) * scale) for e, n in places]


def place_under(page, x, y):
    page.mouse.move(x, y)
    text = page.inner_text("#cursor").replace("−", "-")
    return tuple(map(float, re.findall(r"-?[\d.]+", text)))
