"""The dashboard's web application: the page, the state and the driver's commands."""

import asyncio
import math
import time
from collections.abc import Awaitable, Callable
from importlib.resources import files
from typing import Any

from aiohttp import web

from driver_vitals.dashboard.access import has_token, is_own_origin, names_loopback
from driver_vitals.dashboard.board import Board
from driver_vitals.dashboard.settings import DashboardSettings

# Each command is the service of that name, with the numbers that it takes.
COMMANDS = {
    "answer_check": (),
    "cancel": (),
    "release": (),
    "calibrate": ("systolic_mmhg", "diastolic_mmhg"),
    "set_vascular_baseline": (),
}
# Calls a service and returns its success and message. ConnectionError: nobody offers it.
Call = Callable[[str, dict[str, float]], Awaitable[tuple[bool, str]]]

ANSWER_TIMEOUT_S = 2.0
# The server paces the page, because browsers slow the timers of a hidden tab to one a minute.
PACE_S = 0.15
LARGEST_BODY_BYTES = 1024
SCRIPTS = ("texts.js", "sound.js", "plots.js", "view.js", "details.js", "alarm.js", "main.js")
HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; "
        "img-src data:; connect-src 'self'; form-action 'self'; frame-ancestors 'none'"
    ),
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


def make_app(settings: DashboardSettings, board: Board, call: Call) -> web.Application:
    page = _page("index.html", settings.language)

    async def show_page(_: web.Request) -> web.Response:
        return web.Response(text=page, content_type="text/html")

    async def show_state(request: web.Request) -> web.Response:
        if "paced" in request.query:
            await asyncio.sleep(PACE_S)
        return web.json_response(board.snapshot(time.monotonic()))

    async def command(request: web.Request) -> web.Response:
        return await _command(request, call)

    app = web.Application(middlewares=[_guard(settings)], client_max_size=LARGEST_BODY_BYTES)
    app.router.add_get("/", show_page)
    app.router.add_get("/state", show_state)
    app.router.add_post(f"/{{name:{'|'.join(COMMANDS)}}}", command)
    return app


def _guard(settings: DashboardSettings) -> Any:
    token_form = _page("token.html", settings.language)

    def refusal(request: web.Request) -> web.Response | None:
        if request.method not in ("GET", "HEAD") and not is_own_origin(request):
            return _reply(False, "commands from another origin are refused", 403)
        if not settings.token and not names_loopback(request):
            return _reply(False, "without a token, only a loopback address is served", 403)
        if not settings.token or has_token(request, settings.token):
            return None
        if request.path == "/":
            return web.Response(text=token_form, content_type="text/html", status=401)
        return _reply(False, "the token is missing or wrong", 401)

    @web.middleware
    async def guard(request: web.Request, handler: Any) -> web.StreamResponse:
        response = refusal(request)
        if response is None:
            response = await handler(request)
        response.headers.update(HEADERS)
        if response.status == 401:
            response.headers["WWW-Authenticate"] = "Bearer"
        return response

    return guard


async def _command(request: web.Request, call: Call) -> web.Response:
    name = request.match_info["name"]
    try:
        body = await request.json() if COMMANDS[name] else {}
        numbers = {key: _number(body[key]) for key in COMMANDS[name]}
    except (ValueError, LookupError, TypeError, OverflowError, RecursionError):
        return _reply(False, f"send JSON with the numbers {' and '.join(COMMANDS[name])}", 400)
    try:
        success, message = await asyncio.wait_for(call(name, numbers), ANSWER_TIMEOUT_S)
    except (ConnectionError, asyncio.TimeoutError):
        return _reply(False, f"no node answers the service {name}", 503)
    return _reply(success, message, 200 if success else 409)


def _number(value: Any) -> float:
    if isinstance(value, bool) or not math.isfinite(value):
        raise ValueError(value)
    return float(value)


def _reply(success: bool, message: str, status: int) -> web.Response:
    return web.json_response({"success": success, "message": message}, status=status)


def _page(name: str, language: str) -> str:
    """One document that needs no second request, so a token in its address is enough."""

    def read(part: str) -> str:
        return (files("driver_vitals.dashboard") / "page" / part).read_text("utf-8")

    page = read(name).replace("{{language}}", language)
    page = page.replace("/* style */", read("style.css"))
    return page.replace("/* scripts */", "\n".join(map(read, SCRIPTS)))
