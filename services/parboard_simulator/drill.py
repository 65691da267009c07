"""One simulated incident on the board, and how to end it without leaving an alarm behind."""

import uuid
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import chain
from typing import Any

import msgspec

from parboard.messages import commands
from parboard_simulator.base_station import send_frame
from parboard_simulator.client import Client, Refused
from parboard_simulator.district import District
from parboard_simulator.scenario import IncidentDetails

# The record shows this name against every simulated entry, which is also how a later run knows a drill for its own.
ACTOR = "Simulator"
# Begins the id of every simulated station and pack, so that none can be taken for a real one.
EQUIPMENT_PREFIX = "DRILL-"

Board = dict[str, Any]


@dataclass(frozen=True)
class Drill:
    client: Client
    id: str

    @classmethod
    async def open(cls, client: Client, district: District, details: IncidentDetails, at: datetime) -> "Drill":
        body = msgspec.to_builtins(details) | {"id": uuid.uuid4().hex, "drill": True, "at": at}
        return cls(client, (await client.request("POST", f"{district.path}/incidents", body))["id"])

    @property
    def path(self) -> str:
        return f"/api/v1/incidents/{self.id}"

    async def board(self) -> Board:
        board: Board = await self.client.get(self.path)
        return board

    async def send(self, command: commands.Command, at: datetime | None = None) -> None:
        stamped = msgspec.structs.replace(command, id=uuid.uuid4().hex, at=at)
        await self.client.request("POST", f"{self.path}/commands", stamped)

    async def acknowledge(self, alert: dict[str, Any]) -> None:
        # The alert may have cleared since it was read.
        with suppress(Refused):
            await self.client.request("POST", f"/api/v1/alerts/{alert['id']}/acknowledge")

    async def wind_up(self, district: District) -> None:
        """Everyone found and out, then packs off, then closed: in any other order, ending a drill raises alarms."""
        board = await self.board()
        packs = _simulated_packs(board)
        if board["status"] == "open":
            await self.send(commands.LogNote(text="The simulation has ended, and the simulator is closing the drill."))
            await self._bring_everyone_out(board)
        for station in {pack.rpartition("-")[0] for pack in packs}:
            async with district.signed_in(station, "station") as ingest:
                off = {"at": datetime.now(UTC), "alarms": [], "off": True}
                own = (pack for pack in packs if pack.startswith(f"{station}-"))
                await send_frame(ingest, [{"pack": pack, "pressure_psi": packs[pack], **off} for pack in own])
        if board["status"] == "open":
            await self.send(commands.Close())
        for alert in (await self.board())["alerts"]:
            if alert["state"] == "active" and alert["incident"] == self.id:
                await self.acknowledge(alert)

    async def _bring_everyone_out(self, board: Board) -> None:
        members = [member["id"] for member in board["members"]]
        for mayday in board["maydays"]:
            found = mayday["member"] if mayday["member"] in members else next(iter(members), "Unknown")
            await self.send(commands.LocateMember(member=found, mayday=mayday["id"]))
        # Finding one person can account for the rest of a crew, so look again after each.
        for _ in members:
            if (lost := _someone_lost(await self.board())) is None:
                break
            await self.send(commands.LocateMember(member=lost))
        for unit in {member["unit"] for member in board["members"] if member["in_hazard_zone"]}:
            await self.send(commands.Exit(unit=unit))
        board = await self.board()
        calls = board["par"]["open"]["units"] if board["par"]["open"] else []
        called = {call["unit"] for call in calls if call["status"] != "par"}
        for unit in board["units"]:
            if unit["id"] in called:
                await self.send(commands.AnswerPar(unit=unit["id"], count=len(unit["members"])))
            elif unit["silence"]:
                await self.send(commands.ReportLocation(unit=unit["id"], location="outside"))


async def unfinished_drills(client: Client, district: District, name: str) -> list[Drill]:
    """Open drills of this name that the simulator started. A drill that a person opened is never among them."""
    found = []
    for incident in (await client.get(f"{district.path}/incidents"))["incidents"]:
        if incident["status"] == "open" and incident["drill"] and incident["name"] == name:
            drill = Drill(client, incident["id"])
            opening = (await client.get(f"{drill.path}/events"))["events"][0]
            if opening["by"]["name"] == ACTOR:
                found.append(drill)
    return found


def _someone_lost(board: Board) -> str | None:
    named = (member["id"] for member in board["members"] if member["lost"])
    candidates = (member for unit in board["units"] if unit["missing"] for member in unit["missing"]["candidates"])
    silent = (member for unit in board["units"] if unit["lost_anyone"] for member in unit["members"])
    return next(chain(named, candidates, silent), None)


def _simulated_packs(board: Board) -> dict[str, float]:
    """Each one's last pressure."""
    worn = ({"pressure_psi": None, **(member["air"] or {}), "pack": member["pack"]} for member in board["members"])
    return {
        gauge["pack"]: gauge["pressure_psi"] or 0
        for gauge in (*worn, *board["holding_bin"])
        if (gauge["pack"] or "").startswith(EQUIPMENT_PREFIX)
    }
