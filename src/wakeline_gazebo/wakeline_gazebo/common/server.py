"""Gazebo's processes, started so that they cannot outlive the one that started them."""

import os
import re
import signal
import subprocess
from contextlib import suppress
from time import monotonic, sleep

from wakeline_gazebo.common.run_folder import RunFolder, require_display

# Nothing is ever written to this script's input, so `read` returns when its parent has gone,
# even by SIGKILL. It then passes on the plugin's last words, tidies up and ends its group.
_KEEPER = """
folder=$1; shift
"$@" </dev/null >"$folder/output" 2>&1 &
gazebo=$!
exec 3<&0
{
    read -r _ <&3
    trap '' PIPE
    sleep 1
    grep -ao 'wakeline: .*' "$folder/output" >&2
    kill -KILL $gazebo 2>/dev/null
    rm -rf "$folder"
    kill -KILL 0
} &
wait $gazebo 2>/dev/null
"""
# The window waits for the world to load: Gazebo 11's stops listening, and stays black, if the
# server announces a topic just as it connects. A window that fails at once never opened. Later it
# may be crashing as the user closes it.
_WINDOW = """{
    until [ -e "${0%/*}/loaded" ]; do sleep 0.1; done
    began=$(date +%s)
    WINDOW || [ $(($(date +%s) - began)) -gt 20 ] || {
        echo "wakeline: the window did not open; check DISPLAY, or do without the window"
        kill -KILL $$
    }
} &
"""
_ERROR = re.compile(r"\[Err\]|[Ee]rror|^(bwrap|wakeline|what\(\)):")
_HARMLESS = re.compile("RenderEngine|OpenAL|ALSA|AL lib")


class Server:
    """The server, and the window if one is wanted."""

    def __init__(self, run: RunFolder) -> None:
        self._run, self._output = run, run.path / "output"
        if run.gui:
            require_display()
        window = _WINDOW.replace("WINDOW", run.WINDOW) if run.gui else ""
        command = run.command(("sh", "-c", f"{window}exec {run.SERVER}", run.world))
        self._keeper = subprocess.Popen(
            ["sh", "-c", _KEEPER, "wakeline-gazebo", run.path, *command],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            start_new_session=True,
        )

    def open_window(self) -> None:
        """Let the window open, if one is wanted. The server must have loaded its world."""
        (self._run.path / "loaded").touch()

    def trouble(self) -> str:
        """Why no answer can be expected any more; empty while one can."""
        ended = "" if self._keeper.poll() is None else "has ended unexpectedly"
        said = self._said()
        return next((cause for sign, cause in self._run.HOPELESS.items() if sign in said), ended)

    def complaints(self) -> str:
        """The first errors that Gazebo printed, which cause the rest."""
        # That there is nothing to draw or play on is no fault in a server.
        lines = [line.strip() for line in self._said().splitlines() if not _HARMLESS.search(line)]
        return " ".join([*filter(_ERROR.search, lines)][:2])

    def stop(self) -> None:
        """End every process, and wait until they have gone. Gazebo has nothing to save."""
        assert self._keeper.stdin
        if self._keeper.stdin.closed:
            return
        with suppress(ProcessLookupError):
            os.killpg(self._keeper.pid, signal.SIGKILL)
        self._keeper.wait()
        self._keeper.stdin.close()
        # A group lasts until its orphans are reaped, which in a container may be never.
        deadline = monotonic() + 0.5
        with suppress(ProcessLookupError):
            while monotonic() < deadline:
                os.killpg(self._keeper.pid, 0)
                sleep(0.01)

    def _said(self) -> str:
        try:
            return re.sub(r"\x1b\[[\d;]*m", "", self._output.read_text(errors="replace"))
        except OSError:
            return ""
