"""A base station for tests, speaking the public ingest protocol."""

import uuid
from datetime import UTC, datetime, timedelta

import aiohttp

from tests.support.api import ApiError


def reading(pack, pressure_psi, alarms=(), age_s=0, **fields):
    at = datetime.now(UTC) - timedelta(seconds=age_s)
    return {"pack": pack, "at": at.isoformat(), "pressure_psi": pressure_psi, "alarms": list(alarms), **fields}


class BaseStation:
    def __init__(self, ingest_url, name, token):
        self.name = name
        self.token = token
        self.url = f"{ingest_url}/ingest/v1/frames"

    async def send(self, pack, pressure_psi, alarms=(), **fields):
        """Sends a frame of one reading. `age_s` backdates it, and other fields go as given."""
        return await self.frame([reading(pack, pressure_psi, alarms, **fields)])

    async def frame(self, readings=(), frame_id=None):
        """Returns ingest's answer, or raises `ApiError`. With no readings this is a heartbeat."""
        frame = {"id": frame_id or uuid.uuid4().hex, "sent_at": datetime.now(UTC).isoformat(), "readings": readings}
        async with aiohttp.request(
            "POST", self.url, json=frame, headers={"Authorization": f"Bearer {self.token}"}
        ) as response:
            answer = await response.json(content_type=None)
        if response.status != 200:
            raise ApiError(response.status, answer["code"], answer["detail"])
        return answer


async def new_station(stack, district, name="base-1"):
    return BaseStation(stack.ingest_url, name, await district.token("station", name))
