"""Missions as the page handles them: the loaded one, and those that it previews, saves or sends."""

import asyncio
import json
from dataclasses import replace

from wakeline_console import jobs, tuning
from wakeline_console.link import Link
from wakeline_console.worker import Worker
from wakeline_core.errors import InputError
from wakeline_core.files import Source
from wakeline_following.supervisor.options import BatteryOptions
from wakeline_paths.planning.planner import Planning


class Missions:
    """`page` names the page that asks, whose last request of that kind is then given up."""

    def __init__(self, link: Link) -> None:
        self._link = link
        self._outliner, self._estimator = Worker(), Worker()
        self._planner, self._writer = Worker(at_once=3), Worker(at_once=2)
        self._outlining = asyncio.Lock()
        self._outline: tuple[object, bytes] = None, b"null"

    async def loaded(self) -> bytes:
        """The picture of the vehicle's route, made once for all pages."""
        async with self._outlining:
            link = self._link
            if link.route and (given := (link.route, link.boat.home)) != self._outline[0]:
                self._outline = given, await self._outliner.run(jobs.outline, *given, link.vehicle)
            return self._outline[1]

    async def preview(self, source: Source, page: str) -> bytes:
        link, options = self._link, await self._planning()
        battery = await tuning.current(link, "battery", BatteryOptions)
        return await self._planner.run(
            jobs.preview, source, link.vehicle, options, battery, link.boat, page=page
        )

    async def energy(self, page: str) -> bytes:
        """What the loaded mission takes, by what the boat knows now."""
        link, battery = self._link, await tuning.current(self._link, "battery", BatteryOptions)
        if not link.route:
            return b"null"
        return await self._estimator.run(
            jobs.energy, link.route, link.vehicle, battery, link.boat, page=page
        )

    async def export(self, source: Source | None, kind: str, page: str) -> bytes:
        """With no source, the loaded mission."""
        link, options = self._link, await self._planning()
        return await self._writer.run(
            jobs.export, self._or_loaded(source), link.vehicle, options, kind, page=page
        )

    async def document(self, source: Source | None, page: str) -> bytes:
        options = await self._planning()
        return await self._writer.run(jobs.document, self._or_loaded(source), options, page=page)

    async def given_origin(self) -> tuple[float, float] | None:
        """`mission.origin`, which no topic tells while no mission is loaded."""
        frame = (await tuning.current(self._link, "mission", Planning)).frame()
        return (frame[0], frame[1]) if frame else None

    def close(self) -> None:
        for worker in (self._outliner, self._planner, self._writer, self._estimator):
            worker.end()

    def _or_loaded(self, source: Source | None) -> Source | bytes:
        if not (source or self._link.route):
            raise InputError("no mission is loaded")
        return source or self._link.route

    async def _planning(self) -> Planning:
        """The options that the paths node will use, with the origin that it will take."""
        options = await tuning.current(self._link, "mission", Planning)
        origin = options.frame() or self._link.telemetry.origin
        if not origin and (route := json.loads(await self.loaded())):
            origin = route["origin"]
        return replace(options, origin="{!r},{!r}".format(*origin) if origin else "")
