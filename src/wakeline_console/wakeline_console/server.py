"""The console's HTTP side: the page's files, uploads and reports, behind one guard."""

import secrets
from collections.abc import Awaitable, Callable
from pathlib import Path

from aiohttp import web

from wakeline_bringup.console import Console
from wakeline_console import access, jobs, tuning
from wakeline_console.link import Link
from wakeline_console.live import FRESH, Live
from wakeline_console.missions import Missions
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
    "form-action 'none'; frame-ancestors 'none'"
)
_REPORT_POLICY = "sandbox; default-src 'none'; img-src data:; style-src 'unsafe-inline'"

_Handler = Callable[[web.Request], Awaitable[web.StreamResponse]]


class Server:
    def __init__(self, console: Console, link: Link) -> None:
        self._console, self._link = console, link
        self._missions, self._reporter = Missions(link), Worker()
        self._report = secrets.token_hex(16), b""
        self._files = {f.name: f for f in _STATIC.iterdir() if f.suffix in _TYPES}
        self._about = {
            "vehicle": link.vehicle.name,
            "namespace": link.namespace,
            "thrusters": len(link.vehicle.thrusters),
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
                web.get("/api/parameters/{group}", self._parameters),
                web.post("/api/emergency_stop", self._emergency_stop),
                web.post("/api/mission/{action:preview|yaml|send}", self._mission),
                web.post("/api/report", self._make_report),
                web.get("/report/{key}", self._show_report),
                web.get("/{file:[^/]*}", self._file),
            ]
        )
        return app

    def close(self) -> None:
        self._missions.close()
        self._reporter.end()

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
        except web.HTTPRequestEntityTooLarge:
            limit = f"{LARGEST_UPLOAD >> 20} MB"
            return _refusal(413, f"the file is larger than {limit}; use `wakeline ctl load`")
        except ConnectionError:
            return _refusal(400, "the upload was cut short; try again")

    async def _file(self, request: web.Request) -> web.Response:
        file = self._files.get(request.match_info["file"] or "index.html")
        if file is None:
            return _refusal(404, "there is no such page")
        return web.Response(
            body=file.read_bytes(),
            content_type=_TYPES[file.suffix],
            charset="utf-8",
            headers={"Content-Security-Policy": _PAGE_POLICY.format(request.host)},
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

    async def _parameters(self, request: web.Request) -> web.Response:
        return web.json_response(await tuning.describe(self._link, request.match_info["group"]))

    async def _emergency_stop(self, request: web.Request) -> web.Response:
        """A second way, for when the WebSocket is stuck."""
        return web.json_response({"message": await self._link.command("emergency_stop")})

    async def _mission(self, request: web.Request) -> web.Response:
        source, action = await _upload(request), request.match_info["action"]
        if action == "preview":
            return _json(await self._missions.preview(source))
        if action == "yaml":
            yaml = await self._missions.as_yaml(source)
            return web.Response(body=yaml, content_type="application/yaml")
        if not self._link.page_was_heard(FRESH):
            raise InputError("the link to the page is down, so the mission is not sent; try again")
        return web.json_response({"message": await self._link.load(source)})

    async def _make_report(self, request: web.Request) -> web.Response:
        if not (folder := self._link.telemetry.log_folder):
            raise InputError("there is no log yet; check that the recorder runs")
        self._report = secrets.token_hex(16), await self._reporter.run(jobs.report, folder)
        return web.json_response({"url": f"report/{self._report[0]}"})

    async def _show_report(self, request: web.Request) -> web.Response:
        key, page = self._report
        if not secrets.compare_digest(
            request.match_info["key"].encode(errors="replace"), key.encode()
        ):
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


def _json(body: bytes) -> web.Response:
    response = web.Response(body=body, content_type="application/json")
    response.enable_compression()
    return response


def _refusal(status: int, reason: str) -> web.Response:
    return web.json_response({"error": reason}, status=status)
