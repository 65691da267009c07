"""Wires the board service."""

import asyncio

from prometheus_client import Gauge

from parboard.messages.entry import NO_DISTRICT, Entry
from parboard.messages.live import AirStatus, air_subject
from parboard.messages.requests import Unavailable
from parboard.messages.settings import FIRST_ADMIN_TOKEN_ID, first_admin_token, hash_token
from parboard.runtime import clock
from parboard.runtime.follower import Stored
from parboard.runtime.service import Service
from parboard_board.app import create_app
from parboard_board.backend import Backend
from parboard_board.feeds import Feeds
from parboard_board.metrics.collector import Collector
from parboard_board.record import Record
from parboard_board.region import JOURNAL_KINDS, Region

DEFAULT_PORT = 8080
RETRY_S = 0.2

LIVE_CLIENTS = Gauge("parboard_board_live_clients", "Open live boards.")


async def run(service: Service) -> None:
    region = Region(service.bus)
    feeds = Feeds(region)
    record = Record(service.config.required("DATABASE_URL"))
    service.cleanup.push_async_callback(record.close)

    def apply(entry: Entry, _: Stored) -> None:
        region.apply(entry)
        feeds.on_entry(entry)

    def hear_air(status: AirStatus) -> None:
        region.hear_air(status)
        feeds.on_air(status.incident)

    await region.presence.listen(service.bus)
    await service.bus.listen(air_subject(), AirStatus, hear_air)
    journal = await service.follow_journal(JOURNAL_KINDS, apply)
    backend = Backend(service.bus, journal, region, feeds, record, service.config.optional("INGEST_URL"))
    if secret := service.config.optional("ADMIN_TOKEN"):
        await _register_admin(backend, secret)

    LIVE_CLIENTS.set_function(lambda: len(feeds.viewers()))
    service.exporters.append(Collector(region, service.problem).export)
    service.spawn(feeds.beat())
    await service.serve_http(create_app(backend, service.problem), DEFAULT_PORT)


async def _register_admin(backend: Backend, secret: str) -> None:
    """The id is fixed, so starting with a new secret revokes the old one. One replaced as lost stays revoked."""
    present = backend.region.directory.of(NO_DISTRICT).tokens.get(FIRST_ADMIN_TOKEN_ID)
    lost_hashes = present.lost_hashes if present else []
    if hash_token(secret) in lost_hashes:
        return
    token = first_admin_token(secret, clock.now())
    token.lost_hashes = lost_hashes
    while backend.region.directory.authenticate(secret, clock.now()) is None:
        try:
            await backend.save(token)
        except Unavailable:
            await asyncio.sleep(RETRY_S)
