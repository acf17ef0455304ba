"""Headless Chromium for the console's tests, and a link to it that can be made to fail."""

import shutil
import socket
import threading
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from importlib.util import find_spec

import pytest

from waiting import wait_for
from wakeline_bringup.console import Console

PATIENCE = 60_000
"""Milliseconds. Only a failing test waits this long."""
LAPTOP, TABLET = {"width": 1366, "height": 768}, {"width": 820, "height": 1180}
PHONE = {"width": 390, "height": 800}

_CHROMIUM = shutil.which("chromium") or shutil.which("google-chrome")
_OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-sync",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]

needs_browser = pytest.mark.skipif(
    not (_CHROMIUM and find_spec("playwright") and find_spec("rclpy")),
    reason="needs ROS 2, Playwright and Chromium; .ci/console installs Chromium",
)


@contextmanager
def chromium():
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        flags = [*_OFFLINE, "--disable-gpu"]
        browser = playwright.chromium.launch(executable_path=_CHROMIUM, args=flags)
        try:
            yield browser
        finally:
            browser.close()


@contextmanager
def pages(browser):
    """Yields `open(url)`. No page may throw an error, or ask anything of another computer."""
    errors, requests = [], []
    with ExitStack() as stack:

        def open_page(url, viewport=LAPTOP, script="", **how):
            context = browser.new_context(viewport=viewport, **how)
            stack.callback(context.close)
            context.set_default_timeout(PATIENCE)
            page = context.new_page()
            page.add_init_script(script or ";")
            page.on("pageerror", lambda error: errors.append(error))
            page.on("request", lambda request: requests.append(request.url))
            page.goto(url)
            stack.callback(_print_last_words, page)
            return page

        yield open_page
    assert not errors
    local = ("http://127.0.0.1:", "blob:", "data:")
    assert not [url for url in requests if not url.startswith(local)]


def _print_last_words(page):
    """pytest shows this with a failure. A refusal has long faded when a test gives up."""
    print(
        "the page said:",
        page.locator("#state, #reason, #toast, #preview, #ask").all_text_contents(),
    )


def start_console(lab, nodes, token="", **maps):
    """Start a graph with a console on a free port. Returns the Console and the Processes."""
    console = replace(Console.prepared(port=0), token=token, **maps)
    processes = lab.start(console.added_to(nodes))
    wait_for(lambda: console.url in lab.printed(), "the console")
    return console, processes


class Radio:
    """Relays TCP on loopback. While `up` is clear it holds all back, as a radio out of range."""

    def __init__(self, port):
        self.up = threading.Event()
        self.up.set()
        self._port, self._sockets = port, []
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.url = f"http://127.0.0.1:{self._listener.getsockname()[1]}/"
        threading.Thread(target=self._accept, daemon=True).start()

    def cut(self):
        """End every connection, and lose whatever was held back."""
        while self._sockets:
            _hang_up(self._sockets.pop())

    def close(self):
        _hang_up(self._listener)
        self.cut()
        self.up.set()

    def _accept(self):
        with self._listener, suppress(OSError):
            while True:
                near = self._listener.accept()[0]
                far = socket.create_connection(("127.0.0.1", self._port))
                self._sockets += near, far
                for ends in ((near, far), (far, near)):
                    threading.Thread(target=self._relay, args=ends, daemon=True).start()

    def _relay(self, source, sink):
        with source, suppress(OSError):
            while (data := source.recv(65536)) and self.up.wait():
                sink.sendall(data)
            self.up.wait()
            _hang_up(sink)


def _hang_up(connection):
    with suppress(OSError):
        connection.shutdown(socket.SHUT_RDWR)
