"""Brings the database up to date with the numbered migrations, and keeps watch on whether it can be written to."""

import asyncio
from importlib.resources import files

import structlog

from parboard.messages.requests import Unavailable
from parboard.runtime.database import Connection, Database, Rejected

CHECK_EVERY_S = 1.0
CHECK_TIMEOUT_S = 3.0
RETRY_S = 0.2
MIGRATION_TIMEOUT_S = 3600.0
_MIGRATION_LOCK = int.from_bytes(b"parboard")

log = structlog.get_logger()


def migrations() -> dict[int, str]:
    """Each migration's SQL, by the number that starts its file's name."""
    found = [file for file in (files("parboard_recorder") / "migrations").iterdir() if file.name.endswith(".sql")]
    return dict(sorted((int(file.name.partition("_")[0]), file.read_text(encoding="utf-8")) for file in found))


class Schema:
    def __init__(self, database: Database, known: dict[int, str]) -> None:
        self.problem: str | None = "waiting for Postgres"
        self.usable = asyncio.Event()
        self._database = database
        self._known = known

    async def watch(self) -> None:
        while True:
            try:
                await self.update()
            except (Unavailable, Rejected) as error:
                if str(error) != self.problem:
                    log.warning("postgres_unusable", problem=str(error))
                self.problem = str(error)
                self.usable.clear()
            else:
                if self.problem:
                    log.info("postgres_usable", schema_version=max(self._known))
                self.problem = None
                self.usable.set()
            await asyncio.sleep(RETRY_S if self.problem else CHECK_EVERY_S)

    async def update(self) -> None:
        async with self._database.connection(CHECK_TIMEOUT_S) as connection:
            if await self._version(connection) == max(self._known):
                return
        async with self._database.transaction(MIGRATION_TIMEOUT_S) as connection:
            # Replicas that start together take turns, and the second finds nothing left to do.
            await connection.execute("SELECT pg_advisory_xact_lock($1)", _MIGRATION_LOCK)
            await connection.execute(
                "CREATE TABLE IF NOT EXISTS migrations (version integer PRIMARY KEY, applied_at timestamptz NOT NULL)"
            )
            applied = await self._version(connection)
            for version, sql in self._known.items():
                if version > applied:
                    log.info("migrating", schema_version=version)
                    await connection.execute(sql)
                    await connection.execute("INSERT INTO migrations VALUES ($1, now())", version)

    async def _version(self, connection: Connection) -> int:
        if not await connection.fetchval("SELECT to_regclass('migrations') IS NOT NULL"):
            return 0
        version: int = await connection.fetchval("SELECT coalesce(max(version), 0) FROM migrations")
        if version > max(self._known):
            raise Unavailable(
                f"The database is at schema version {version}, and this Parboard knows only up to {max(self._known)}. "
                "Upgrade Parboard. Nothing is recorded until then, and NATS keeps it all."
            )
        return version
