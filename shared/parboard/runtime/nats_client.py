"""The NATS library's client, mended where it would wait too long or not stop when told to."""

import asyncio
from collections.abc import Awaitable
from typing import Any, TypeVar

from nats.aio.client import Client, Srv
from nats.aio.msg import Msg

T = TypeVar("T")


async def _cancellably(call: Awaitable[T]) -> T:
    """The library can swallow a cancellation, and a task that was told to stop would then run for ever."""
    task = asyncio.current_task()
    before = task.cancelling() if task else 0
    try:
        return await call
    finally:
        if task and task.cancelling() > before:
            raise asyncio.CancelledError


class PromptClient(Client):
    async def request(self, *arguments: Any, **options: Any) -> Msg:
        return await _cancellably(super().request(*arguments, **options))

    async def _flush_pending(self, force_flush: bool = False) -> Any:
        return await _cancellably(super()._flush_pending(force_flush))

    async def _attempt_reconnect(self) -> None:
        self._drop_link()
        await super()._attempt_reconnect()

    async def _connect_to_server(self, s: Srv) -> None:
        self._drop_link()
        await super()._connect_to_server(s)

    def _drop_link(self) -> None:
        """The library closes a failed link politely, and over TLS that waits 30 s for a node that has lost power."""
        if writer := getattr(self._transport, "_io_writer", None):
            writer.transport.abort()
