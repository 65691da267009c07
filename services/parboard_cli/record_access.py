"""Reaches the permanent record: a database by its URL, or a data folder's, whose servers are started if need be."""

import asyncio
import os
from collections.abc import AsyncIterator, Collection, Coroutine
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer

from parboard_cli.data_folder import DEFAULT_DATA, DataFolder
from parboard_cli.failure import Failure
from parboard_cli.stack import postgres
from parboard_cli.stack.plan import plan_stack
from parboard_cli.stack.ports import LOOPBACK, reserve_ports
from parboard_cli.stack.process_group import ProcessGroup
from parboard_cli.stack.supervisor import Supervisor

if TYPE_CHECKING:
    from parboard.runtime.database import Connection

START_TIMEOUT_S = 60.0
WORK_TIMEOUT_S = 24 * 3600.0

T = TypeVar("T")

RecordOption = Annotated[
    Path | None,
    typer.Option(
        "--data",
        envvar="PARBOARD_DATA",
        metavar="DIR",
        help=f"The data folder. Without it, PARBOARD_DATABASE_URL if that is set, or else {DEFAULT_DATA}.",
    ),
]


@dataclass(frozen=True)
class Servers:
    database_url: str
    nats_url: str | None

    @asynccontextmanager
    async def connection(self) -> AsyncIterator["Connection"]:
        from parboard.runtime.database import Database

        database = Database(self.database_url, "cli")
        try:
            async with database.connection(WORK_TIMEOUT_S) as connection:
                yield connection
        finally:
            database.close()


def locate(data: Path | None) -> DataFolder | Servers:
    if data is None and (url := os.environ.get("PARBOARD_DATABASE_URL")):
        return Servers(url, os.environ.get("PARBOARD_NATS_URL") or None)
    return DataFolder((data or DEFAULT_DATA).absolute())


def describe(place: DataFolder | Servers) -> str:
    return str(place.path) if isinstance(place, DataFolder) else "the database at PARBOARD_DATABASE_URL"


def require_record(place: DataFolder | Servers) -> None:
    if isinstance(place, DataFolder) and not place.server_urls_file.exists():
        raise Failure(f"{place.path} is not a Parboard data folder. Name one with --data.")


def run_on_record(work: Coroutine[Any, Any, T]) -> T:
    from parboard.messages.requests import Unavailable
    from parboard.runtime.config import ConfigError
    from parboard.runtime.database import Rejected
    from parboard_recorder.archive import Unusable

    try:
        return asyncio.run(work)
    except (Unavailable, Rejected, Unusable, ConfigError, OSError) as error:
        raise Failure(str(error)) from None


@asynccontextmanager
async def reached(place: DataFolder | Servers, needed: Collection[str] = ("postgres",)) -> AsyncIterator[Servers]:
    """On a stopped folder only the `needed` processes run, so no timer fires and no webhook is called."""
    if isinstance(place, Servers):
        yield place
        return
    if place.running_stack():
        yield _servers_of(place)
        return
    with place.claimed() as lock, reserve_ports(place, LOOPBACK, 0, 0) as ports:
        plan = plan_stack(place, ports, lock)
        plan = replace(
            plan,
            servers=[each for each in plan.servers if each.name in needed],
            services=[each for each in plan.services if each.name in needed],
        )
        async with ProcessGroup(lock) as group:
            supervisor = Supervisor(place, plan, group, lambda message: typer.echo(message, err=True))
            supervising = asyncio.create_task(supervisor.run())
            try:
                await _until_postgres_answers(place)
                yield _servers_of(place)
            finally:
                supervising.cancel()
                with suppress(asyncio.CancelledError):
                    await supervising


async def _until_postgres_answers(folder: DataFolder) -> None:
    for _ in range(int(START_TIMEOUT_S / 0.05)):
        # Sleeping first lets the supervisor remove the pid file that a killed Postgres left behind.
        await asyncio.sleep(0.05)
        if postgres.has_recovered(folder):
            return
    raise TimeoutError(f"Postgres did not start within {START_TIMEOUT_S:.0f} s. See {folder.log_file('postgres')}.")


def _servers_of(folder: DataFolder) -> Servers:
    urls = folder.server_urls()
    return Servers(urls["PARBOARD_DATABASE_URL"], urls["PARBOARD_NATS_URL"])
