"""The console as a node. ROS spins in one thread, and the web server runs in another."""

import asyncio
import logging
from contextlib import suppress
from dataclasses import replace
from threading import Thread

from aiohttp import web

from wakeline_bringup.console import HOST, PORT, Console
from wakeline_console.link import Link
from wakeline_console.logs import Logs
from wakeline_console.server import Server
from wakeline_core.pulse import Pulse
from wakeline_core.ros.process import run_nodes
from wakeline_core.ros.stage import Stage


class ConsoleNode(Stage):
    own_thread = True

    def __init__(self) -> None:
        super().__init__("console")
        console = Console(
            self.option("console_host", HOST, "The address to listen on."),
            self.option("console_port", PORT, "The port; 0 takes any free one."),
            self.option("console_token", "", "Needed anywhere but on loopback."),
            self.option("console_map", "", "Tile files, shorelines or tile addresses, between ;"),
            self.option("console_credit", "", "The maps' attribution, beside their files' own."),
        )
        parent = self.option("log_parent", "runs", "The folder whose logs are listed.")
        logs = Logs([parent, self.option("log_out", "", "A further log to list.")])
        self._socket = console.listen()
        console = replace(console, port=self._socket.getsockname()[1])
        self._loop, self._ending = asyncio.new_event_loop(), asyncio.Event()
        self._server = Server(console, Link(self, self._loop), logs)
        self._thread = Thread(target=self._loop.run_until_complete, args=[self._run()], daemon=True)
        self._thread.start()
        # Not through the logger, which would put the token on /rosout and in ROS's log files.
        print(f"the console is at {console.url}", flush=True)

    def close(self) -> None:
        self._loop.call_soon_threadsafe(self._ending.set)
        self._thread.join(3.0)

    async def _run(self) -> None:
        runner = web.AppRunner(self._server.application(), access_log=None)
        await runner.setup()
        await web.SockSite(runner, self._socket).start()
        pulse = Pulse("server", slow=True)
        while not self._ending.is_set():
            pulse.beat()
            with suppress(asyncio.TimeoutError):
                await asyncio.wait_for(self._ending.wait(), Pulse.PERIOD)
        self._server.close()
        # Pages reconnect by themselves, so there is nothing to wait for.
        logging.getLogger("aiohttp").setLevel(logging.CRITICAL)
        tasks = asyncio.all_tasks() - {asyncio.current_task()}
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)


def main() -> int:
    return run_nodes(ConsoleNode)
