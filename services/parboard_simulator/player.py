"""Plays a scenario: the part before its `now` at once and backdated, and the rest as the clock reaches it."""

import asyncio
import secrets
import time
from collections.abc import Callable
from contextlib import AsyncExitStack, suppress
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from typing import Any

import aiohttp
import msgspec

from parboard.messages import commands
from parboard.rules.unit_names import UnitNames
from parboard.trust import trusting_connector
from parboard_simulator import steps
from parboard_simulator.base_station import BaseStation, Packs
from parboard_simulator.client import Client, Refused, SimulationError
from parboard_simulator.district import PARTING_PATIENCE_S, District
from parboard_simulator.drill import ACTOR, EQUIPMENT_PREFIX, Board, Drill, unfinished_drills
from parboard_simulator.scenario import Cue, Scenario, clock_text

WATCH_INTERVAL_S = 0.5
FIRST_ANSWER_PATIENCE_S = 10


async def play(
    scenario: Scenario, *, board_url: str, ingest_url: str, token: str, district_id: str, say: Callable[[str], None]
) -> list[str]:
    """Returns what did not go as scripted. The drill is wound up at the end, and also on an error or a cancellation."""
    async with aiohttp.ClientSession(connector=trusting_connector()) as session, AsyncExitStack() as tokens:
        district = District(Client(session, board_url, token, say), district_id, ingest_url)
        await replace(district, admin=replace(district.admin, patience_s=FIRST_ANSWER_PATIENCE_S)).prepare(scenario)
        command = await tokens.enter_async_context(district.signed_in(ACTOR, "command"))
        for earlier in await unfinished_drills(command, district, scenario.incident.name):
            say("Closing the drill that an earlier run left open.")
            await _wind_up(earlier, district)

        # Each run has its own pack ids, because a backdated reading never replaces an earlier run's newer one.
        station_id = EQUIPMENT_PREFIX + secrets.token_hex(2).upper()
        ingest = (
            await tokens.enter_async_context(district.signed_in(station_id, "station")) if scenario.wearers else None
        )
        started_at = datetime.now(UTC) - timedelta(seconds=scenario.now_s)
        drill = await Drill.open(command, district, scenario.incident, started_at)
        try:
            surprises = await _Performance(scenario, drill, station_id, started_at, say).run(ingest)
        except BaseException:
            hurried = replace(district, admin=replace(district.admin, patience_s=PARTING_PATIENCE_S))
            await _wind_up(replace(drill, client=replace(command, patience_s=PARTING_PATIENCE_S)), hurried)
            raise
        await _wind_up(drill, district)
        return surprises


async def _wind_up(drill: Drill, district: District) -> None:
    try:
        await drill.wind_up(district)
    except SimulationError as error:
        drill.client.say(f"The drill at {drill.client.url}/incidents/{drill.id} could not be closed: {error}")


class _Performance:
    def __init__(
        self, scenario: Scenario, drill: Drill, station_id: str, started_at: datetime, say: Callable[[str], None]
    ) -> None:
        self._scenario = scenario
        self._drill = drill
        self._station_id = station_id
        self._packs = Packs(scenario, station_id)
        self._cylinders = {wearer.member: wearer.cylinder for wearer in scenario.wearers}
        self._started_at = started_at
        self._zero = time.monotonic() - (datetime.now(UTC) - started_at).total_seconds()
        self._say = say
        self._surprises: list[str] = []
        self._awaited: list[tuple[Cue, steps.Expect]] = []
        self._announced: set[tuple[str, str]] = set()
        self._closing = False

    async def run(self, ingest: Client | None) -> list[str]:
        now_s = self._scenario.now_s
        jobs = [self._play_live, self._watch_board]
        if ingest:
            # The station joins the drill before any pack is heard: an alarm from a pack on no incident is no drill.
            await self._drill.send(commands.AttachStation(station=self._station_id), self._started_at)
            station = BaseStation(ingest, self._packs, self._started_at, self._clock_s)
            # Readings go before entries, or crews would seem to have been inside for minutes with unheard packs.
            await station.send_history(now_s)
            jobs += [station.listen, station.report]
        for cue in self._scenario.cues:
            if cue.at_s < now_s:
                await self._perform(cue, self._started_at + timedelta(seconds=cue.at_s))
                if self._surprises:
                    raise SimulationError(f"The backdated part of the scenario failed. {self._surprises[0]}")
        self._say(f"\nLive from {clock_text(now_s)} to {clock_text(self._scenario.end_s)}. Watch the board at")
        self._say(f"  {self._drill.client.url}/incidents/{self._drill.id}\n")

        tasks = [asyncio.create_task(job()) for job in jobs]
        try:
            done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
            for task in done:
                task.result()
        finally:
            for task in tasks:
                task.cancel()
            await asyncio.gather(*tasks, return_exceptions=True)
        return self._surprises

    def _clock_s(self) -> float:
        return time.monotonic() - self._zero

    async def _play_live(self) -> None:
        for cue in self._scenario.cues:
            if cue.at_s >= self._scenario.now_s:
                await asyncio.sleep(cue.at_s - self._clock_s())
                await self._perform(cue, None)
        while self._awaited:
            await asyncio.sleep(WATCH_INTERVAL_S)
            self._review(await self._drill.board())

    async def _watch_board(self) -> None:
        """Ends the performance if someone closes the drill, since its packs would then be on no incident."""
        while (board := await self._drill.board())["status"] == "open" or self._closing:
            self._review(board)
            await asyncio.sleep(WATCH_INTERVAL_S)
        self._surprise(self._clock_s(), "Someone closed the drill, so the scenario stops here.")

    async def _perform(self, cue: Cue, at: datetime | None) -> None:
        if cue.say:
            self._log(cue.at_s, cue.say)
        match cue.action:
            case commands.Command() as command:
                await self._command(cue, command, at)
            case steps.Expect() as expected:
                self._awaited.append((cue, expected))
            case steps.Acknowledge() as step:
                for alert in _matching(await self._drill.board(), step):
                    await self._drill.acknowledge(alert)

    async def _command(self, cue: Cue, command: commands.Command, at: datetime | None) -> None:
        if not cue.say:
            self._log(cue.at_s, _describe(command))
        self._closing = isinstance(command, commands.Close)
        try:
            await self._drill.send(self._with_packs(command), at)
        except Refused as refusal:
            self._closing = False
            if refusal.code == cue.refused:
                self._log(cue.at_s, f"Refused, as it should be: {refusal}")
            else:
                self._surprise(cue.at_s, f"The board refused {cue.place}: {refusal}")
        else:
            if cue.refused:
                self._surprise(cue.at_s, f"The board accepted {cue.place}, which was to be refused with {cue.refused}.")

    def _with_packs(self, command: commands.Command) -> commands.Command:
        if not isinstance(command, commands.CheckIn) or not command.members:
            return command
        entries = [
            msgspec.structs.replace(entry, pack=self._packs.id_of[entry.id], cylinder=self._cylinders[entry.id])
            if entry.id in self._packs.id_of
            else entry
            for entry in command.members
        ]
        return msgspec.structs.replace(command, members=entries)

    def _review(self, board: Board) -> None:
        clock_s = self._clock_s()
        for alert in board["alerts"]:
            if (alert["id"], alert["severity"]) not in self._announced:
                self._announced.add((alert["id"], alert["severity"]))
                self._log(clock_s, f"** {alert['severity'].upper()} ** {alert['text']}")
        for cue, expected in list(self._awaited):
            if _matching(board, expected):
                self._awaited.remove((cue, expected))
            elif clock_s > cue.at_s + expected.within_s:
                self._awaited.remove((cue, expected))
                self._surprise(clock_s, f"No {expected.alert} alert within {expected.within_s:g} s of {cue.place}.")

    def _surprise(self, at_s: float, text: str) -> None:
        self._surprises.append(text)
        self._log(at_s, f"Off script. {text}")

    def _log(self, at_s: float, text: str) -> None:
        # A closed terminal must not leave crews inside and packs silent.
        with suppress(OSError):
            self._say(f"{clock_text(at_s)}  {text}")


def _matching(board: Board, step: steps.AlertStep) -> list[dict[str, Any]]:
    names = {member["id"]: member["name"] for member in board["members"]}
    unit_key = UnitNames({}).key
    return [
        alert
        for alert in board["alerts"]
        if alert["kind"] == step.alert
        and alert["incident"] == board["id"]  # a board also shows its district's alerts, and those are real
        and step.member in (None, alert["member"], names.get(alert["member"]))
        and (step.unit is None or unit_key(step.unit) == unit_key(alert["unit"] or ""))
    ]


def _describe(command: commands.Command) -> str:
    """A radio log's line for a step with no narration, such as "E1: assign (division 1, task attack)"."""
    fields = msgspec.to_builtins(command)
    unit, action = fields.pop("unit", None), fields.pop("type").replace("_", " ")
    if isinstance(command, commands.CheckIn) and fields.pop("members", None):
        action += f" with {len(command.members or [])}"
    if isinstance(command, commands.MarkBenchmark):
        return f"Benchmark: {command.benchmark.replace('_', ' ')}"
    details = ", ".join(
        key.replace("_", " ") + ("" if value is True else f" {' '.join(value) if isinstance(value, list) else value}")
        for key, value in fields.items()
        if isinstance(value, str | int | float) or key in ("members", "units", "missing")
    )
    return (f"{unit}: {action}" if unit else action.capitalize()) + (f" ({details})" if details else "")
