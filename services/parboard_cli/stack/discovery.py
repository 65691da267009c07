"""Tells Prometheus where each service's metrics are, in its HTTP service discovery format."""

from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager

from parboard import SERVICES
from parboard_cli.stack.ports import LOOPBACK, Ports

PATH = "/targets"


def discovery_url(ports: Ports) -> str:
    return f"http://{LOOPBACK}:{ports.discovery}{PATH}"


@asynccontextmanager
async def serving_targets(ports: Ports, say: Callable[[str], None]) -> AsyncIterator[None]:
    """A service that is down stays listed, so that Prometheus reports it as down and does not just forget it."""
    from aiohttp import web  # slow to import, and no other command needs it here

    targets = [
        {"targets": [f"{LOOPBACK}:{ports.internal[name]}"], "labels": {"job": "parboard", "process": name}}
        for name in SERVICES
    ]

    async def answer(_: web.Request) -> web.Response:
        return web.json_response(targets)

    app = web.Application()
    app.router.add_get(PATH, answer)
    runner = web.AppRunner(app, access_log=None, shutdown_timeout=0.5)
    await runner.setup()
    try:
        try:
            await web.TCPSite(runner, LOOPBACK, ports.discovery).start()
        except OSError as error:
            say(f"Prometheus cannot discover the services on port {ports.discovery}: {error.strerror}. Alarms go on.")
        yield
    finally:
        await runner.cleanup()
