"""Turns a route into a handler: access first, then the query and the body, then the answer as JSON."""

from typing import Any

import msgspec
from aiohttp import web
from aiohttp.typedefs import Handler

from parboard.messages.requests import Refusal
from parboard.runtime.http import decode_json, explain, json_response, read_body
from parboard_board.api.access import admit, require_guarded
from parboard_board.api.auditing import audit_change
from parboard_board.api.routing import Call, Route
from parboard_board.backend import Backend


def endpoint(route: Route, backend: Backend) -> Handler:
    require_guarded(route)
    decoder = msgspec.json.Decoder(route.body) if route.body else None

    async def handle(request: web.Request) -> web.StreamResponse:
        call = Call(request, backend)
        await admit(route, call)
        arguments = {}
        if route.query:
            arguments["query"] = _decode_query(request, route.query)
        elif request.query:
            raise Refusal("invalid_field", f"Unknown query parameter `{next(iter(request.query))}`.", 422)
        if decoder:
            arguments["body"] = decode_json(await read_body(request, route.max_body_bytes), decoder)
        answer = await route.handler(call, **arguments)
        await audit_change(route, call, arguments.get("body"), arguments.get("query"))
        if isinstance(answer, web.StreamResponse):
            return answer
        return web.Response(status=route.status) if answer is None else json_response(answer, route.status)

    return handle


def _decode_query(request: web.Request, shape: Any) -> Any:
    values: dict[str, str] = {}
    for name, value in request.query.items():
        if name in values:
            raise Refusal("invalid_field", f"The query parameter `{name}` is given twice.", 422)
        try:
            (name + value).encode()
        except UnicodeError:
            raise Refusal("invalid_field", f"The query parameter `{name}` is not UTF-8.", 422) from None
        values[name] = value
    try:
        return msgspec.convert(values, shape, strict=False)
    except msgspec.ValidationError as error:
        raise Refusal("invalid_field", f"In the query: {explain(error)}", 422) from None
