"""Requests to the board and to ingest, repeated through a restart."""

import asyncio
import json
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import aiohttp
import msgspec

from parboard.trust import why_unreachable

REQUEST_TIMEOUT_S = 10
RETRY_AFTER_S = 0.5
_TRY_AGAIN = {429, 502, 503, 504}


class SimulationError(Exception):
    """Why the scenario cannot go on, in words for the person who started it."""


class Refused(SimulationError):
    def __init__(self, status: int, code: str, detail: str) -> None:
        super().__init__(f"{detail} ({code})")
        self.status = status
        self.code = code


@dataclass(frozen=True)
class Client:
    session: aiohttp.ClientSession
    url: str
    token: str
    say: Callable[[str], None]
    patience_s: float = 120

    async def get(self, path: str) -> Any:
        return await self.request("GET", path)

    async def request(self, method: str, path: str, body: object = None) -> Any:
        """`body` is sent again unchanged, ids and all. A function is called anew for each attempt."""
        give_up_at = time.monotonic() + self.patience_s
        told = False
        while True:
            try:
                return await self._attempt(method, path, body() if callable(body) else body)
            except Refused as refusal:
                if refusal.status not in _TRY_AGAIN:
                    raise
                cause = str(refusal)
            except (aiohttp.ClientError, TimeoutError) as error:
                cause = why_unreachable(error) if str(error) else "timed out"
            if time.monotonic() > give_up_at:
                raise SimulationError(f"{self.url} has not answered for {self.patience_s:.0f} s: {cause}")
            if not told:
                self.say(f"No answer from {self.url}. Trying again for up to {self.patience_s:.0f} s.")
                told = True
            await asyncio.sleep(RETRY_AFTER_S)

    async def _attempt(self, method: str, path: str, body: object) -> Any:
        async with self.session.request(
            method,
            self.url + path,
            data=None if body is None else msgspec.json.encode(body),
            headers={
                "Authorization": f"Bearer {self.token}",
                "Content-Type": "application/json",
            },
            allow_redirects=False,
            timeout=aiohttp.ClientTimeout(total=REQUEST_TIMEOUT_S),
        ) as response:
            content = await response.read()
        try:
            answer = json.loads(content or b"{}")
        except ValueError:
            answer = None
        if isinstance(answer, dict) and response.status < 300:
            return answer
        if isinstance(answer, dict) and "code" in answer:
            raise Refused(response.status, answer["code"], answer.get("detail", "Refused."))
        raise Refused(response.status, f"HTTP {response.status}", f"{response.url} did not answer as Parboard does.")
