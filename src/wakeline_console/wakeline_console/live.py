"""One page's WebSocket: news, heartbeat, stick and commands. Nothing large or slow travels here.

A page asks for news, draws it, and asks again, so nothing queues up for a slow one. Every message
repeats the console's clock as the page last saw it. That tells a live page from one whose
messages were held up on the way, which must neither beat the heartbeat nor start a boat.
"""

import asyncio
from collections.abc import Coroutine
from contextlib import suppress
from time import monotonic
from typing import Any

from aiohttp import WSMsgType, web

from wakeline_console import tuning
from wakeline_console.link import COMMANDS, Link
from wakeline_core.errors import InputError, unknown

FRESH = 2.0
"""Seconds from the console to the page and back."""

_NEVER_TOO_LATE = ("emergency_stop", "stop", "pause")


class Live:
    def __init__(self, link: Link, socket: web.WebSocketResponse) -> None:
        self._link, self._socket = link, socket
        self._tasks: set[asyncio.Task[None]] = set()
        self._told = 0.0

    async def serve(self) -> None:
        """Until the page goes, falls silent or talks nonsense."""
        with suppress(asyncio.TimeoutError, ValueError, TypeError, KeyError, AttributeError):
            while len(self._tasks) < 50:  # A page of ours has a few under way.
                received = await self._socket.receive(timeout=30.0)
                if received.type != WSMsgType.TEXT:
                    break
                self._hear(received.json())
        self._link.stick.let_go(self)
        await asyncio.gather(self._socket.close(), *self._tasks, return_exceptions=True)

    def _hear(self, message: dict[str, Any]) -> None:
        round_trip = monotonic() - message.get("clock", -FRESH)
        fresh = 0 <= round_trip < FRESH
        if "command" in message:
            self._begin(self._obey(message, fresh))
        elif message.get("stick"):
            self._link.stick.hear(self, message["stick"], message["clock"])
        elif "stick" in message:
            self._link.stick.let_go(self)
        else:
            if fresh:
                self._link.beat()
            self._begin(self._tell(message["cursors"], round(round_trip, 3) if fresh else None))

    def _begin(self, work: Coroutine[Any, Any, None]) -> None:
        task = asyncio.create_task(work)
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)

    async def _tell(self, cursors: dict[str, Any], round_trip: float | None) -> None:
        await asyncio.sleep(self._told + 0.1 - monotonic())  # News goes out at 10 Hz at most.
        self._told = monotonic()
        news = self._link.telemetry.news(cursors)
        news["driven_elsewhere"] = self._link.stick.is_taken(self)
        await self._send({"clock": self._told, "round_trip": round_trip, **news})

    async def _obey(self, message: dict[str, Any], fresh: bool) -> None:
        try:
            if not (fresh or message["command"] in _NEVER_TOO_LATE):
                raise InputError("the command was held up on the way, and is dropped; try again")
            outcome = {"message": await self._act(message)}
        except InputError as error:
            outcome = {"error": str(error)}
        except (KeyError, TypeError, ValueError, OverflowError):
            outcome = {"error": "the console does not understand the command; reload the page"}
        await self._send({"reply": message.get("id"), **outcome})

    async def _act(self, message: dict[str, Any]) -> str:
        name = str(message["command"])
        if message.get("route", self._link.route_id) != self._link.route_id:
            raise InputError("another mission has been loaded meanwhile; look at it first")
        if name == "set_home":
            return await self._link.set_home(message["position"])
        if name == "go_to":
            return await self._link.go_to(message["position"])
        if name == "start_at_line":
            return await self._link.start_at_line(int(message["line"]))
        if name == "set_method":
            return await self._link.set_method(str(message.get("method")))
        if name == "set_parameter":
            return await tuning.change(
                self._link, str(message.get("key")), message.get("value", "")
            )
        if name not in COMMANDS:
            raise InputError(unknown("command", name, COMMANDS))
        return await self._link.command(name)

    async def _send(self, message: dict[str, Any]) -> None:
        with suppress(ConnectionError):
            await self._socket.send_json(message)
