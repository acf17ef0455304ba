"""The console's HTTP side: the page's files, maps, uploads and logs, behind one guard."""

import asyncio
import secrets
from collections import deque
from collections.abc import Awaitable, Callable
from pathlib import Path

from aiohttp import web

from wakeline_bringup.console import Console
from wakeline_console import access, jobs, tuning
from wakeline_console.link import Link
from wakeline_console.live import FRESH, Live
from wakeline_console.logs import Logs, files_of
from wakeline_console.maps import read_layer
from wakeline_console.missions import Missions
from wakeline_console.places import read_place
from wakeline_console.worker import Worker
from wakeline_core import files
from wakeline_core.errors import InputError, unknown

LARGEST_UPLOAD = 16 * 2**20

_STATIC = Path(__file__).with_name("static")
_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
_HEADERS = {
    "Cache-Control": "no-store",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}
# No script but the page's own, and no other site may frame it to borrow a click.
_PAGE_POLICY = (
    "default-src 'self'; connect-src 'self' ws://{0} wss://{0}; base-uri 'none'; "
    "img-src 'self' data: {1}; form-action 'none'; frame-ancestors 'none'"
)
_REPORT_POLICY = "sandbox; default-src 'none'; img-src data:; style-src 'unsafe-inline'"

_Handler = Callable[[web.Request], Awaitable[web.StreamResponse]]


class Server:
    def __init__(self, console: Console, link: Link, logs: Logs) -> None:
        self._console, self._link, self._logs = console, link, logs
        self._missions, self._reporter, self._packer = Missions(link), Worker(), Worker()
        self._tallier = Worker()
        self._layers = {str(n): read_layer(name) for n, name in enumerate(console.maps)}
        self._reports: deque[tuple[str, bytes]] = deque(maxlen=4)
        self._files = {
            file.relative_to(_STATIC).as_posix(): file
            for file in _STATIC.rglob("*")
            if file.suffix in _TYPES
        }
        self._about = {
            "vehicle": link.vehicle.name,
            "namespace": link.namespace,
            "thrusters": len(link.vehicle.thrusters),
            "top_speed": link.vehicle.limits.speed,
            "maps": [layer.about for layer in self._layers.values()],
            "credit": console.credit,
            "methods": tuning.methods(link.vehicle),
            "missions": files.built_in("mission"),
            "largest_upload": LARGEST_UPLOAD,
        }

    def application(self) -> web.Application:
        @web.middleware
        async def guard(request: web.Request, handler: _Handler) -> web.StreamResponse:
            response = await self._guarded(request, handler)
            if not response.prepared:
                response.headers.update(_HEADERS)
            return response

        app = web.Application(middlewares=[guard], client_max_size=LARGEST_UPLOAD + 1)
        app.add_routes(
            [
                web.get("/api/about", self._describe),
                web.get("/api/live", self._live),
                web.get("/api/route", self._route),
                web.get("/api/energy", self._energy),
                web.get("/api/origin", self._origin),
                web.get("/api/place", self._place),
                web.get("/api/parameters/{group}", self._parameters),
                web.post("/api/emergency_stop", self._emergency_stop),
                web.post("/api/mission/{action:preview|document|export|send}", self._mission),
                web.get("/api/maps/{layer}", self._shoreline),
                web.get(r"/api/maps/{layer}/{z:\d{1,2}}/{x:\d{1,8}}/{y:\d{1,8}}", self._tile),
                web.get("/api/logs", self._list_logs),
                web.get("/api/logs/{log}", self._archive),
                web.get("/api/logs/{log}/{file}", self._log_file),
                web.post("/api/report", self._make_report),
                web.post("/api/left", self._left),
                web.get("/report/{key}", self._show_report),
                web.get("/{file:(?:vendor/)?[^/]*}", self._file),
            ]
        )
        return app

    def close(self) -> None:
        self._missions.close()
        self._reporter.end()
        self._packer.end()
        self._tallier.end()

    async def _guarded(self, request: web.Request, handler: _Handler) -> web.StreamResponse:
        if reason := access.stranger(self._console, request.headers):
            return _refusal(403, reason)
        # The page's own files say nothing of the boat, and a report's address is its secret.
        public = request.match_info.handler in (self._file, self._show_report)
        if not (public or access.has_token(self._console, request.headers)):
            return _refusal(401, "the token is missing or wrong")
        if not public and request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site"):
            return _refusal(403, "only the console's own page may use it")
        try:
            return await handler(request)
        except InputError as error:
            return _refusal(400, str(error))
        except (web.HTTPNotFound, FileNotFoundError):
            return _refusal(404, "there is no such page, log or map")
        except web.HTTPRequestEntityTooLarge:
            limit = f"{LARGEST_UPLOAD >> 20} MB"
            return _refusal(413, f"the file is larger than {limit}; use `wakeline ctl load`")
        except ConnectionError:
            return _refusal(400, "the upload was cut short; try again")

    async def _file(self, request: web.Request) -> web.Response:
        file = self._files.get(request.match_info["file"] or "index.html")
        if file is None:
            raise web.HTTPNotFound
        sites = " ".join(layer.site for layer in self._layers.values())
        return web.Response(
            body=file.read_bytes(),
            content_type=_TYPES[file.suffix],
            charset="utf-8",
            headers={"Content-Security-Policy": _PAGE_POLICY.format(request.host, sites)},
        )

    async def _describe(self, request: web.Request) -> web.Response:
        return web.json_response(self._about)

    async def _live(self, request: web.Request) -> web.StreamResponse:
        socket = web.WebSocketResponse(protocols=["wakeline"], max_msg_size=2**14, timeout=1.0)
        await socket.prepare(request)
        await Live(self._link, socket).serve()
        return socket

    async def _route(self, request: web.Request) -> web.Response:
        return _json(await self._missions.loaded())

    async def _energy(self, request: web.Request) -> web.Response:
        return _json(await self._missions.energy(_page(request)))

    async def _origin(self, request: web.Request) -> web.Response:
        return web.json_response(await self._missions.given_origin())

    async def _place(self, request: web.Request) -> web.Response:
        query = request.query
        return web.json_response(read_place(query.get("text", ""), query.get("unit") == "degrees"))

    async def _parameters(self, request: web.Request) -> web.Response:
        return web.json_response(await tuning.describe(self._link, request.match_info["group"]))

    async def _emergency_stop(self, request: web.Request) -> web.Response:
        """A second way, for when the WebSocket is stuck."""
        return web.json_response({"message": await self._link.command("emergency_stop")})

    async def _mission(self, request: web.Request) -> web.Response:
        action, query = request.match_info["action"], request.query
        if action in ("document", "export"):
            chosen = None if "loaded" in query else await _upload(request)
            if action == "document":
                return _json(await self._missions.document(chosen, _page(request)))
            if (kind := query.get("as", "")) not in jobs.EXPORTS:
                raise InputError(unknown("format", kind, jobs.EXPORTS))
            return _json(await self._missions.export(chosen, kind, _page(request)))
        source = await _upload(request)
        if action == "preview":
            return _json(await self._missions.preview(source, _page(request)))
        # The page names the route that the operator agreed to replace, with its fence.
        if query.get("over") != str(self._link.route_id):
            raise InputError("another mission has been loaded meanwhile; look at its fence first")
        if not self._link.page_was_heard(FRESH):
            raise InputError("the link to the page is down, so the mission is not sent; try again")
        return web.json_response({"message": await self._link.load(source)})

    async def _shoreline(self, request: web.Request) -> web.Response:
        layer = self._layers.get(request.match_info["layer"])
        if not (layer and layer.shoreline):
            raise web.HTTPNotFound
        return _json(layer.shoreline)

    async def _tile(self, request: web.Request) -> web.Response:
        layer = self._layers.get(request.match_info["layer"])
        zoom, x, y = (int(request.match_info[name]) for name in "zxy")
        if not (layer and layer.tiles and zoom <= 24 and max(x, y) < 2**zoom):
            raise web.HTTPNotFound
        picture = await asyncio.to_thread(layer.tiles.tile, zoom, x, y)
        return _download(picture or b"")

    async def _list_logs(self, request: web.Request) -> web.Response:
        current = self._link.telemetry.log_folder
        return web.json_response(await asyncio.to_thread(self._logs.listing, current))

    async def _log(self, key: str) -> Path:
        folder = await asyncio.to_thread(self._logs.folder, key, self._link.telemetry.log_folder)
        if folder is None:
            raise web.HTTPNotFound
        return folder

    async def _archive(self, request: web.Request) -> web.Response:
        folder = await self._log(request.match_info["log"])
        return _download(await self._packer.run(jobs.archive, folder))

    async def _log_file(self, request: web.Request) -> web.Response:
        folder = await self._log(request.match_info["log"])
        if (file := files_of(folder).get(request.match_info["file"])) is None:
            raise web.HTTPNotFound
        return _download(await asyncio.to_thread(jobs.whole_lines, file))

    async def _named_log(self, request: web.Request) -> Path:
        """Or else the one that is being written."""
        if key := request.query.get("log"):
            return await self._log(key)
        if not (folder := self._link.telemetry.log_folder):
            raise InputError("there is no log yet; check that the recorder runs")
        return Path(folder)

    async def _left(self, request: web.Request) -> web.Response:
        return _json(await self._tallier.run(jobs.left, await self._named_log(request)))

    async def _make_report(self, request: web.Request) -> web.Response:
        folder, current = await self._named_log(request), self._link.telemetry.log_folder
        key, page = secrets.token_hex(16), await self._reporter.run(jobs.report, folder, current)
        self._reports.append((key, page))
        return web.json_response({"url": f"report/{key}"})

    async def _show_report(self, request: web.Request) -> web.Response:
        asked = request.match_info["key"].encode(errors="replace")
        known = (page for key, page in self._reports if secrets.compare_digest(asked, key.encode()))
        if (page := next(known, None)) is None:
            return _refusal(404, "this report is gone; open it again from the console")
        policy = {"Content-Security-Policy": _REPORT_POLICY}
        return web.Response(body=page, content_type="text/html", charset="utf-8", headers=policy)


async def _upload(request: web.Request) -> files.Source:
    """The file in the body, or else a built-in mission. No path on this computer is read."""
    if (request.content_length or 0) > LARGEST_UPLOAD:
        raise web.HTTPRequestEntityTooLarge(LARGEST_UPLOAD, request.content_length or 0)
    if name := request.query.get("built_in"):
        if name not in (names := files.built_in("mission")):
            raise InputError(unknown("mission", name, names))
        return files.find("mission", name)
    name = files.plain(request.query.get("name", "")[-80:]) or "mission"
    if not (content := await request.read()):
        raise InputError(f"{name}: the file is empty")
    return files.Source(name, content)


def _page(request: web.Request) -> str:
    return request.headers.get("Wakeline-Page", "unnamed")


def _json(body: bytes) -> web.Response:
    response = web.Response(body=body, content_type="application/json")
    response.enable_compression()
    return response


def _download(body: bytes) -> web.Response:
    """Whatever is in it, a browser never shows it as a page of the console's."""
    return web.Response(body=body, content_type="application/octet-stream")


def _refusal(status: int, reason: str) -> web.Response:
    return web.json_response({"error": reason}, status=status)
