"""The public port: the API, the pages and the health checks, with the headers and metrics that they share."""

import time
from collections.abc import Callable

from aiohttp import web
from aiohttp.typedefs import Handler
from prometheus_client import Counter, Histogram

from parboard.runtime.http import problems
from parboard_board.api.endpoint import endpoint
from parboard_board.api.routes import ROUTES
from parboard_board.backend import Backend
from parboard_board.pages import page_routes

REQUESTS = Counter("parboard_board_requests", "HTTP requests answered.", ["route", "status"])
REQUEST_SECONDS = Histogram("parboard_board_request_seconds", "Time to answer an HTTP request.", ["route"])

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; font-src 'self'; "
        "media-src 'self'; manifest-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'self'; "
        "frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def create_app(backend: Backend, problem: Callable[[], str | None]) -> web.Application:
    async def healthz(_: web.Request) -> web.Response:
        return web.Response(text="alive\n")

    async def readyz(_: web.Request) -> web.Response:
        reason = problem()
        return web.Response(text=f"{reason or 'ready'}\n", status=503 if reason else 200)

    app = web.Application(middlewares=[_measure, problems])
    app.add_routes(web.route(route.method, route.pattern, endpoint(route, backend)) for route in ROUTES)
    app.add_routes([web.get("/healthz", healthz), web.get("/readyz", readyz), *page_routes(backend)])
    app.on_response_prepare.append(_add_headers)
    return app


@web.middleware
async def _measure(request: web.Request, handler: Handler) -> web.StreamResponse:
    started = time.monotonic()
    response = await handler(request)
    # The route's pattern, never its path: a label must not hold what a client typed.
    resource = request.match_info.route.resource
    route = f"{request.method} {resource.canonical}" if resource else "unmatched"
    REQUESTS.labels(route, response.status).inc()
    if not isinstance(response, web.WebSocketResponse):
        REQUEST_SECONDS.labels(route).observe(time.monotonic() - started)
    return response


async def _add_headers(_: web.Request, response: web.StreamResponse) -> None:
    for name, value in _HEADERS.items():
        response.headers.setdefault(name, value)
