"""Runs one service: logs, health checks, metrics, its heartbeat, its tasks and a clean stop."""

import asyncio
import contextlib
import gc
import logging
import secrets
import signal
import sys
from collections.abc import Awaitable, Callable, Coroutine, Iterable
from typing import Any

import structlog
import uvloop
from aiohttp import web
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, Gauge, disable_created_metrics, generate_latest

from parboard.messages.entry import Entry
from parboard.messages.live import HEARTBEAT_SUBJECT, Heartbeat
from parboard.runtime import clock
from parboard.runtime.bus import Bus
from parboard.runtime.config import Config, ConfigError
from parboard.runtime.journal import Apply, Journal
from parboard.runtime.ownership import Ownership
from parboard.runtime.proxies import behind_proxies
from parboard.runtime.store_check import StoreCheck
from parboard.runtime.tls import server_context

MAX_LAG_S = 5.0
STOP_TIMEOUT_S = 3.0

READY = Gauge("parboard_service_ready", "1 while the service can do its job.", ["service"])
CONSUMER_LAG = Gauge(
    "parboard_consumer_lag_seconds", "Age of the last message handled while others wait.", ["service", "stream"]
)

log = structlog.get_logger()


class Service:
    """What a service's `run` is given. `run` sets the service up and returns, and the service is then ready."""

    def __init__(self, name: str, config: Config) -> None:
        self.name = name
        self.instance = secrets.token_hex(6)
        self.config = config
        self.bus = Bus()
        self.cleanup = contextlib.AsyncExitStack()
        self.started = False
        self.stopping = asyncio.Event()
        self.failure: BaseException | None = None
        self.exporters: list[Callable[[], Awaitable[list[bytearray]]]] = []
        """Each adds text to /metrics. For series too many to write without letting other work run in between."""
        self._store_check = StoreCheck(self.bus)
        self._checks: list[Callable[[], str | None]] = []
        self._tasks: set[asyncio.Task[None]] = set()

    def check(self, problem: Callable[[], str | None]) -> None:
        """Adds a readiness check, which returns what is wrong or None."""
        self._checks.append(problem)

    def watch_lag(self, stream: str, lag_s: Callable[[], float]) -> None:
        CONSUMER_LAG.labels(self.name, stream).set_function(lag_s)
        self.check(lambda: f"behind on the {stream}" if lag_s() > MAX_LAG_S else None)

    def problem(self) -> str | None:
        if not self.bus.connected:
            return f"cannot reach NATS: {self.bus.refusal}" if self.bus.refusal else "cannot reach NATS"
        if problem := self._store_check.problem():
            return problem
        if not self.started:
            return "starting"
        return next(filter(None, (check() for check in self._checks)), None)

    def spawn(self, work: Coroutine[Any, Any, None]) -> asyncio.Task[None]:
        """If the task fails the process exits, because a restart is safer than a service that only looks alive."""
        task = asyncio.create_task(work)
        self._tasks.add(task)
        task.add_done_callback(self._on_task_done)
        return task

    def _on_task_done(self, task: asyncio.Task[None]) -> None:
        self._tasks.discard(task)
        if not task.cancelled() and task.exception() and not self.stopping.is_set():
            self.failure = task.exception()
            self.stopping.set()

    async def follow_journal(self, kinds: Iterable[type[Entry]], apply: Apply) -> Journal:
        """Returns once everything that the journal holds has been applied."""
        journal = Journal(self.bus, kinds, apply)
        self.spawn(journal.follower.run())
        self.watch_lag("journal", lambda: journal.follower.lag_s)
        await journal.follower.catch_up_at_length()
        return journal

    async def share_districts(self, journal: Journal) -> Ownership:
        """Returns once this replica has its share. From then on the journal refuses its entries for any other."""
        ownership = Ownership(self.bus, self.name, self.instance, journal.catch_up)
        journal.owns = ownership.owns
        self.spawn(ownership.run())
        self.cleanup.push_async_callback(ownership.leave)
        self.check(ownership.problem)
        await ownership.has_claimed.wait()
        return ownership

    async def serve_http(self, app: web.Application, default_port: int, prefix: str = "") -> None:
        host, port = self.config.address(prefix, default_port)
        # The internal port is for probes and Prometheus, and stays plain.
        tls = None if prefix else server_context(self.config)
        app.middlewares.insert(0, behind_proxies(self.config))
        runner = web.AppRunner(app, access_log=None, shutdown_timeout=0.5)
        await runner.setup()
        self.cleanup.push_async_callback(runner.cleanup)
        try:
            await web.TCPSite(runner, host, port, ssl_context=tls).start()
        except OSError as error:
            raise ConfigError(f"The {self.name} service cannot listen on {host}:{port}: {error.strerror}.") from error
        log.info("listening", on=prefix.rstrip("_").lower() or "public", host=host, port=runner.addresses[0][1])

    async def live(self, run: Callable[["Service"], Awaitable[None]]) -> None:
        for signal_number in (signal.SIGINT, signal.SIGTERM):
            asyncio.get_running_loop().add_signal_handler(signal_number, self.stopping.set)
        self.spawn(self._start(run))
        await self.stopping.wait()
        with contextlib.suppress(Exception):
            async with asyncio.timeout(STOP_TIMEOUT_S):
                await self.cleanup.aclose()
        for task in self._tasks:
            task.cancel()
        if self.bus.connected:
            with contextlib.suppress(Exception):
                await asyncio.wait_for(self.bus.client.close(), 1)

    async def _start(self, run: Callable[["Service"], Awaitable[None]]) -> None:
        nats_url = self.config.required("NATS_URL")
        READY.labels(self.name).set_function(lambda: self.problem() is None)
        await self.serve_http(_internal_app(self), 0, "INTERNAL_")
        await self.bus.connect(nats_url, f"parboard-{self.name}", self.config)
        self.spawn(self._store_check.run())
        # What is loaded by now lives for ever, and scanning it again would only delay alarms.
        gc.freeze()
        await run(self)
        self.started = True
        log.info("ready")
        while True:
            if self.bus.client.is_closed:
                # The client never reconnects after the server has sent it away, as when a password is changed.
                raise ConnectionError(f"NATS ended the connection ({self.bus.client.last_error}).")
            await self.bus.announce(HEARTBEAT_SUBJECT, Heartbeat(self.name, self.instance, self.problem()))
            await asyncio.sleep(clock.until_tick_s())


def _internal_app(service: Service) -> web.Application:
    async def healthz(_: web.Request) -> web.Response:
        return web.Response(text="alive\n")

    async def readyz(_: web.Request) -> web.Response:
        problem = service.problem()
        return web.Response(text=f"{problem or 'ready'}\n", status=503 if problem else 200)

    async def metrics(request: web.Request) -> web.StreamResponse:
        exported = [part for export in service.exporters for part in await export()]
        response = web.StreamResponse(headers={"Content-Type": CONTENT_TYPE_PLAIN_0_0_4})
        with contextlib.suppress(ConnectionError):  # the scraper gave up
            await response.prepare(request)
            await response.write(generate_latest())
            for part in exported:
                await response.write(part)
        return response

    app = web.Application()
    app.add_routes([web.get("/healthz", healthz), web.get("/readyz", readyz), web.get("/metrics", metrics)])
    return app


class _ForgivingLogger(structlog.WriteLogger):
    """A log on a full disk must not stop the service that has to say so."""

    def msg(self, message: str) -> None:
        with contextlib.suppress(OSError):
            super().msg(message)

    debug = info = warning = error = critical = exception = msg


def _log_as_json(name: str) -> None:
    """One JSON object a line on standard error, for our own messages and our libraries' alike."""
    shared: list[structlog.typing.Processor] = [
        lambda _logger, _method, line: {"service": name, **line},
        structlog.processors.add_log_level,
        structlog.processors.TimeStamper(fmt="iso", utc=True),
        structlog.processors.format_exc_info,
    ]
    structlog.configure(
        processors=[*shared, structlog.processors.JSONRenderer()],
        logger_factory=lambda *_: _ForgivingLogger(sys.stderr),
        wrapper_class=structlog.make_filtering_bound_logger(logging.INFO),
    )
    handler = logging.StreamHandler()
    handler.setFormatter(
        structlog.stdlib.ProcessorFormatter(processor=structlog.processors.JSONRenderer(), foreign_pre_chain=shared)
    )
    logging.basicConfig(handlers=[handler], level=logging.WARNING)


def serve(name: str, run: Callable[[Service], Awaitable[None]]) -> None:
    """Returns after SIGINT or SIGTERM. Exits with status 1 if one of the service's tasks failed."""
    _log_as_json(name)
    disable_created_metrics()  # type: ignore[no-untyped-call]

    async def main() -> BaseException | None:
        service = Service(name, Config())
        await service.live(run)
        return service.failure

    failure = uvloop.run(main())
    if isinstance(failure, ConfigError):
        raise failure
    if failure is not None:
        log.error("stopped_by_failure", exc_info=failure)
        raise SystemExit(1)
