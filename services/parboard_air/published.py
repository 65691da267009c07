"""The air conditions that the journal holds, and adding to them without ever saying a thing twice."""

import asyncio

import msgspec

from parboard.messages.alerts import Condition
from parboard.messages.journal import AirConditions
from parboard.messages.requests import Unavailable
from parboard.runtime.bus import Conflict
from parboard.runtime.journal import Journal

RETRY_S = 0.1


class Published:
    """One district's."""

    def __init__(self) -> None:
        self.telemetry_seq = 0
        self._by_scope: dict[str, dict[str, Condition]] = {}

    def apply(self, entry: AirConditions) -> None:
        self.telemetry_seq = max(self.telemetry_seq, entry.telemetry_seq)
        standing = self._by_scope.setdefault(entry.incident, {})
        for key in entry.ended:
            standing.pop(key, None)
        standing.update((condition.key, condition) for condition in entry.raised)

    def forget(self, scope: str) -> None:
        self._by_scope.pop(scope, None)

    def conditions(self) -> list[tuple[str, Condition]]:
        return [(scope, condition) for scope, standing in self._by_scope.items() for condition in standing.values()]

    async def append(self, journal: Journal, entry: AirConditions) -> None:
        """Keeps trying for as long as NATS is away, because nothing behind an alarm may overtake it."""
        while True:
            standing = self._by_scope.get(entry.incident, {})
            raised = [condition for condition in entry.raised if standing.get(condition.key) != condition]
            ended = [key for key in entry.ended if key in standing]
            if not (raised or ended):
                return
            try:
                await journal.append(msgspec.structs.replace(entry, raised=raised, ended=ended))
            except Conflict:
                continue
            except Unavailable:
                await asyncio.sleep(RETRY_S)
            else:
                return
