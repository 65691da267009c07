"""The district in which a scenario plays. One that the simulator did not make is never changed."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass, replace

from parboard_simulator.client import Client, Refused, SimulationError
from parboard_simulator.scenario import Scenario

DISTRICT_NAME = "Demo district (fictional)"
PARTING_PATIENCE_S = 3


@dataclass(frozen=True)
class District:
    admin: Client
    id: str
    ingest_url: str

    @property
    def path(self) -> str:
        return f"/api/v1/districts/{self.id}"

    async def prepare(self, scenario: Scenario) -> None:
        try:
            name = (await self.admin.get(self.path))["name"]
        except Refused as refusal:
            if refusal.status != 404:
                raise
            name = DISTRICT_NAME
        if name == DISTRICT_NAME:
            await self.admin.request("PUT", self.path, {"name": name, "timezone": "UTC", "policy": scenario.policy})
            return
        # If someone closed the drill while a pack was in alarm, the alarm would go out as the district's own.
        if scenario.wearers and (await self.admin.get(f"{self.path}/webhooks"))["webhooks"]:
            raise SimulationError(
                f"{name} has webhooks, and a simulated pack's alarm could reach them as a real one. "
                "Leave out --district, or name a new district."
            )
        if scenario.policy:
            self.admin.say(f"{name} keeps its own policy, so alerts may not come when the scenario expects them.")

    @asynccontextmanager
    async def signed_in(self, name: str, role: str) -> AsyncIterator[Client]:
        """A client with a token of its own, which is revoked afterwards."""
        token = await self.admin.request("POST", f"{self.path}/tokens", {"name": name, "role": role})
        try:
            yield replace(
                self.admin, token=token["token"], url=self.ingest_url if role == "station" else self.admin.url
            )
        finally:
            # Nobody else ever saw this token, so one left behind is only clutter.
            with suppress(SimulationError):
                parting = replace(self.admin, patience_s=PARTING_PATIENCE_S)
                await parting.request("DELETE", f"{self.path}/tokens/{token['id']}")
