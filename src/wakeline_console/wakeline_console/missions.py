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
    def __init__(self, link: Link) -> None:
        self._link = link
        self._outliner, self._planner, self._writer = Worker(), Worker(), Worker()
        self._estimator, self._estimating = Worker(), asyncio.Lock()
        self._outlining = asyncio.Lock()
        self._outline = b"", b"null"

    async def loaded(self) -> bytes:
        """The picture of the vehicle's route, made once for all pages."""
        async with self._outlining:
            route, vehicle = self._link.route, self._link.vehicle
            if route != self._outline[0]:
                self._outline = route, await self._outliner.run(jobs.outline, route, vehicle)
            return self._outline[1]

    async def preview(self, source: Source) -> bytes:
        link, options = self._link, await self._planning()
        battery = await tuning.current(link, "battery", BatteryOptions)
        return await self._planner.run(
            jobs.preview, source, link.vehicle, options, battery, link.boat
        )

    async def energy(self) -> bytes:
        """What the loaded mission takes, by what the boat knows now."""
        link, battery = self._link, await tuning.current(self._link, "battery", BatteryOptions)
        async with self._estimating:
            if not link.route:
                return b"null"
            return await self._estimator.run(
                jobs.energy, link.route, link.vehicle, battery, link.boat
            )

    async def export(self, source: Source | None, kind: str) -> bytes:
        """With no source, the loaded mission."""
        link, options = self._link, await self._planning()
        return await self._writer.run(
            jobs.export, self._or_loaded(source), link.vehicle, options, kind
        )

    async def document(self, source: Source | None) -> bytes:
        options = await self._planning()
        return await self._writer.run(jobs.document, self._or_loaded(source), options)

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
