"""The pages. Every one is the same document, whose script reads the address and draws the rest."""

import re
from pathlib import Path

from aiohttp import web

from parboard.messages.requests import Refusal
from parboard_board.api.access import authenticate, presented_secret
from parboard_board.backend import Backend

STATIC = Path(__file__).parent / "static"

# No part starts with a dot, so no name leaves the folder.
_STATIC_NAME = re.compile(r"[\w-][\w.-]{0,99}(/[\w-][\w.-]{0,99}){0,3}", re.ASCII)


def page_routes(backend: Backend) -> list[web.RouteDef]:
    async def page(request: web.Request) -> web.Response:
        try:
            await authenticate(backend, request, presented_secret(request))
        except Refusal:
            return _document(401, {"WWW-Authenticate": "Bearer"})
        return _document(200, {})

    return [
        web.get("/signin", _sign_in_page),
        web.get("/static/{name:.*}", _static_file),
        web.get("/{page:(?!api(?:/|$)).*}", page),
    ]


async def _sign_in_page(_: web.Request) -> web.Response:
    return _document(200, {})


def _document(status: int, headers: dict[str, str]) -> web.Response:
    try:
        html = (STATIC / "index.html").read_bytes()
    except FileNotFoundError:
        raise Refusal("pages_not_built", "The web pages have not been built. `make run` builds them.", 503) from None
    return web.Response(body=html, status=status, headers=headers, content_type="text/html", charset="utf-8")


async def _static_file(request: web.Request) -> web.FileResponse:
    name = request.match_info["name"]
    if not (_STATIC_NAME.fullmatch(name) and (STATIC / name).is_file()):
        raise web.HTTPNotFound
    return web.FileResponse(STATIC / name, headers={"Cache-Control": "no-cache"})
