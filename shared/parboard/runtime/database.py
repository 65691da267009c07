"""Connections to Postgres. None is made until it is needed, so no service waits for Postgres in order to start."""

import asyncio
import re
import ssl
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from typing import TYPE_CHECKING, TypeAlias

import asyncpg

from parboard.messages.requests import Unavailable
from parboard.runtime.config import ConfigError

if TYPE_CHECKING:
    from asyncpg.pool import PoolConnectionProxy

Connection: TypeAlias = "PoolConnectionProxy[asyncpg.Record]"

CONNECT_TIMEOUT_S = 2.0
WORK_TIMEOUT_S = 10.0
MAX_CONNECTIONS = 4

# A client that is frozen in a transaction would otherwise keep its locks, and stall the replica that took over.
_ABANDONED_TRANSACTION_MS = 15_000
_OVERRUN_S = 5
# SQLSTATE classes that blame the values: bad data, a broken constraint, a value past a limit.
_REJECTIONS = ("22", "23", "54")


class Rejected(Exception):
    """Postgres will not take these values, however often it is asked."""


class Database:
    def __init__(self, url: str, name: str) -> None:
        if not url.startswith(("postgresql://", "postgres://")):
            raise ConfigError("PARBOARD_DATABASE_URL must start with postgresql://.")
        # The driver would take part of such a password for a port or an option, and quote it in its error.
        if "@" in url and not re.fullmatch(r"\w+://[^@/?#\[\]]*@[^@]*", url):
            raise ConfigError("PARBOARD_DATABASE_URL cannot be read. Percent-encode any punctuation in the password.")
        self._url = url
        self._name = name
        self._pool: asyncpg.Pool[asyncpg.Record] | None = None
        self._opening = asyncio.Lock()

    @asynccontextmanager
    async def connection(self, timeout_s: float = WORK_TIMEOUT_S) -> AsyncIterator[Connection]:
        """Lends a connection. The whole block has `timeout_s`, and a failure is `Rejected` or `Unavailable`."""
        try:
            async with asyncio.timeout(timeout_s):
                pool = await self._open()
                connection = await _acquire(pool)
                try:
                    yield connection
                except BaseException:
                    # This also rolls back. Doing that politely could wait on a server that has stopped answering.
                    _terminate(connection)
                    raise
                finally:
                    await pool.release(connection, timeout=CONNECT_TIMEOUT_S)
        except TimeoutError as error:
            raise Unavailable("Postgres did not answer in time.") from error
        except ssl.SSLCertVerificationError as error:
            raise Unavailable(
                f"Postgres's certificate is not trusted ({error.verify_message}). "
                "Check sslrootcert and the host name in PARBOARD_DATABASE_URL."
            ) from error
        except (OSError, asyncpg.InterfaceError, asyncpg.InternalClientError) as error:
            raise Unavailable(f"Parboard cannot reach Postgres ({error}).") from error
        except asyncpg.PostgresError as error:
            if (error.sqlstate or "").startswith(_REJECTIONS):
                raise Rejected(error.args[0]) from error
            raise Unavailable(f"Postgres cannot be used ({error.args[0]}).") from error

    @asynccontextmanager
    async def transaction(self, timeout_s: float = WORK_TIMEOUT_S) -> AsyncIterator[Connection]:
        # The driver's own transaction would answer a timeout by waiting, without limit, to roll back.
        async with self.connection(timeout_s) as connection:
            begin = f"BEGIN; SET LOCAL idle_in_transaction_session_timeout = {_ABANDONED_TRANSACTION_MS}"
            if connection.get_server_version().major >= 17:
                # One that froze halfway through sending a statement does not count as idle.
                begin += f"; SET LOCAL transaction_timeout = {round((timeout_s + _OVERRUN_S) * 1000)}"
            await connection.execute(begin)
            yield connection
            await connection.execute("COMMIT")

    @asynccontextmanager
    async def search(self, timeout_s: float) -> AsyncIterator[Connection]:
        """For queries whose best plan depends on the times asked for, and that take longer to compile than to run."""
        async with self.transaction(timeout_s) as connection:
            await connection.execute("SET LOCAL plan_cache_mode = force_custom_plan; SET LOCAL jit = off")
            yield connection

    def close(self) -> None:
        if self._pool is not None:
            self._pool.terminate()
            self._pool = None

    async def _open(self) -> "asyncpg.Pool[asyncpg.Record]":
        async with self._opening:
            if self._pool is None:
                self._pool = await asyncpg.create_pool(
                    self._url,
                    min_size=0,
                    max_size=MAX_CONNECTIONS,
                    timeout=CONNECT_TIMEOUT_S,
                    reset=_keep_session,
                    server_settings={"application_name": f"parboard-{self._name}"},
                )
            return self._pool


async def _acquire(pool: "asyncpg.Pool[asyncpg.Record]") -> Connection:
    try:
        return await pool.acquire()
    except (OSError, asyncpg.InterfaceError):
        raise
    except ValueError:
        # The driver reads the URL only now, and its error may quote any part of it.
        raise Unavailable("PARBOARD_DATABASE_URL has a port or an option that cannot be read.") from None


async def _keep_session(_: object) -> None:
    """No lock or setting here outlives its transaction, so a reset would only waste a round trip."""


def _terminate(connection: Connection) -> None:
    # The pool has already taken back a connection that the server closed.
    with suppress(asyncpg.InterfaceError):
        connection.terminate()
