"""Wires the ingest service."""

import time

from aiohttp import web

from parboard.messages.requests import Refusal
from parboard.messages.settings import Token
from parboard.runtime import clock
from parboard.runtime.http import bearer_token, client_address, json_response, problems, read_body
from parboard.runtime.service import Service
from parboard.runtime.sign_in_limit import SignInLimit
from parboard_ingest.frames import MAX_FRAME_BYTES
from parboard_ingest.intake import Intake, Stations
from parboard_ingest.stream import Stream

DEFAULT_PORT = 8081


async def run(service: Service) -> None:
    stations = Stations()
    intake = Intake(service.bus, await service.follow_journal(Stations.KINDS, stations.apply), stations)
    sign_in_limit = SignInLimit()

    async def authenticate(request: web.Request) -> Token:
        secret = bearer_token(request)
        try:
            return await intake.authenticate(secret)
        except Refusal as refusal:
            if refusal.status == 401 and secret and not stations.directory.was_issued(secret):
                sign_in_limit.note_failure(client_address(request), time.monotonic())
            raise

    async def post_frame(request: web.Request) -> web.Response:
        # Taken first, so that a slow upload does not make its readings look newer than they are.
        received_at = clock.now().timestamp()
        station = await authenticate(request)
        _, answer = await intake.take(station, await read_body(request, MAX_FRAME_BYTES), received_at)
        return json_response(answer)

    async def stream(request: web.Request) -> web.WebSocketResponse:
        secret = bearer_token(request) or ""
        return await Stream(intake, stations, await authenticate(request), secret).serve(request)

    async def healthz(_: web.Request) -> web.Response:
        return web.Response(text="alive\n")

    app = web.Application(middlewares=[problems])
    app.add_routes(
        [web.post("/ingest/v1/frames", post_frame), web.get("/ingest/v1/stream", stream), web.get("/healthz", healthz)]
    )
    await service.serve_http(app, DEFAULT_PORT)
