"""Plays a pressure log to ingest, as a base station would."""

import asyncio
import contextlib
import secrets
import time
from collections.abc import AsyncIterator, Sequence
from datetime import UTC, datetime, timedelta
from http import HTTPStatus
from typing import Any
from urllib.parse import quote

import aiohttp
import typer

from parboard.trust import trusting_connector, why_unreachable
from parboard_air.pressure_log import Sample
from parboard_cli.connection import Connection
from parboard_cli.failure import Failure

REQUEST_TIMEOUT_S = 10
RETRY_FOR_S = 30
HEARTBEAT_S = 5
PROGRESS_S = 5


class Refused(Failure):
    def __init__(self, status: int, detail: str) -> None:
        super().__init__(detail)
        self.status = status


def _shown(pressure_psi: float | None) -> str:
    return "pack off" if pressure_psi is None else f"{pressure_psi:.0f} psi"


class Replay:
    def __init__(self, connection: Connection, station: str, district: str | None) -> None:
        self._connection = connection
        self._ingest_url = connection.ingest_url
        self._token = connection.token
        self._station = station
        self._district = district
        self._session: aiohttp.ClientSession

    async def play(self, samples: Sequence[Sample], pack: str, speed: float) -> None:
        timeout = aiohttp.ClientTimeout(total=REQUEST_TIMEOUT_S)
        async with (
            aiohttp.ClientSession(timeout=timeout, connector=trusting_connector()) as self._session,
            self._station_token() as token,
        ):
            first_s, length_s = samples[0].seconds, samples[-1].seconds - samples[0].seconds
            # Squeezing the readings together would turn breathing into a leak. They keep their spacing, and the last
            # one is taken at the moment when it is sent.
            origin = datetime.now(UTC) - timedelta(seconds=max(0, length_s - length_s / speed))
            started = shown = time.monotonic()
            for seconds, pressure_psi in samples:
                while (wait_s := started + (seconds - first_s) / speed - time.monotonic()) > HEARTBEAT_S:
                    await asyncio.sleep(HEARTBEAT_S)
                    await self._send(token, [])
                await asyncio.sleep(max(0, wait_s))
                at = min(origin + timedelta(seconds=(seconds - first_s) / min(speed, 1)), datetime.now(UTC))
                state = {"off": True} if pressure_psi is None else {"pressure_psi": pressure_psi}
                await self._send(token, [{"pack": pack, "at": at.isoformat(), "alarms": [], **state}])
                if time.monotonic() - shown >= PROGRESS_S:
                    shown = time.monotonic()
                    typer.echo(f"{seconds:g} s: {_shown(pressure_psi)}")
        typer.echo(f"Sent {len(samples)} readings from pack {pack}, ending at {_shown(samples[-1].pressure_psi)}.")

    @contextlib.asynccontextmanager
    async def _station_token(self) -> AsyncIterator[str]:
        """The token given if it is a station's, or else one that lasts as long as the replay."""
        try:
            await self._send(self._token, [], retry_for_s=0)
        except Refused as refused:
            if refused.status != HTTPStatus.FORBIDDEN:
                raise
        else:
            yield self._token
            return
        api = f"{self._connection.board_url}/api/v1"
        tokens = f"{api}/districts/{quote(self._district or await self._only_district(api), safe='')}/tokens"
        made = await self._request("POST", tokens, self._token, {"name": self._station, "role": "station"})
        typer.echo(f"Sending as station {self._station}. Assign the pack or attach the station to see it on a board.")
        try:
            yield made["token"]
        finally:
            with contextlib.suppress(Refused):
                await self._request("DELETE", f"{tokens}/{made['id']}", self._token)

    async def _only_district(self, api: str) -> str:
        districts = [each["id"] for each in (await self._request("GET", f"{api}/districts", self._token))["districts"]]
        if len(districts) == 1:
            return str(districts[0])
        raise Failure(f"Give --district, one of: {', '.join(districts)}." if districts else "Create a district first.")

    async def _send(self, token: str, readings: list[dict[str, Any]], retry_for_s: float = RETRY_FOR_S) -> None:
        frame_id, give_up_at = secrets.token_hex(8), time.monotonic() + retry_for_s
        while True:
            frame = {"id": frame_id, "sent_at": datetime.now(UTC).isoformat(), "readings": readings}
            try:
                answer = await self._request("POST", f"{self._ingest_url}/ingest/v1/frames", token, frame)
                break
            except Refused as refused:
                passing = refused.status in (HTTPStatus.TOO_MANY_REQUESTS, HTTPStatus.SERVICE_UNAVAILABLE)
                if not passing or time.monotonic() >= give_up_at:
                    raise
                await asyncio.sleep(1)
        if answer["rejected"]:
            raise Failure(f"Ingest rejected a reading: {answer['rejected'][0]['detail']}")

    async def _request(self, method: str, url: str, token: str, body: object = None) -> Any:
        headers = {"Authorization": f"Bearer {token}"}
        try:
            async with self._session.request(method, url, json=body, headers=headers, allow_redirects=False) as reply:
                answer = await reply.json(content_type=None)
        except (aiohttp.ClientError, TimeoutError) as error:
            raise Refused(HTTPStatus.SERVICE_UNAVAILABLE, f"Cannot reach {url}: {why_unreachable(error)}") from None
        except ValueError:
            raise Failure(f"{url} did not answer as Parboard does. Check the address and the token.") from None
        if reply.status >= HTTPStatus.MULTIPLE_CHOICES:
            detail = answer.get("detail") if isinstance(answer, dict) else None
            raise Refused(reply.status, f"{url} answered {reply.status}: {detail or reply.reason}")
        return answer
