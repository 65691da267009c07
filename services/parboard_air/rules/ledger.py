"""The conditions that stand, and the changes to them that have yet to be published."""

from collections import Counter
from collections.abc import Iterable
from datetime import UTC, datetime
from typing import Literal

from parboard.messages.alerts import Condition
from parboard.messages.journal import AirConditions

MAX_CHANGES_PER_ENTRY = 500

Owner = tuple[Literal["pack", "station", "incident"], str]
Standing = dict[tuple[str, str], Condition]  # by scope and key


class Ledger:
    def __init__(self, district: str) -> None:
        self.standing: dict[Owner, Standing] = {}
        self._district = district
        self._changes: list[tuple[str, str, Condition | None]] = []

    def adopt(self, published: Iterable[tuple[str, Condition]]) -> None:
        for scope, condition in published:
            owner: Owner = ("pack", condition.pack) if condition.pack else ("station", condition.station or "")
            if not condition.pack and condition.kind != "station_silent":
                owner = ("incident", scope)
            self.standing.setdefault(owner, {})[scope, condition.key] = condition

    def state(self, owner: Owner, conditions: Standing) -> None:
        """Says everything that is now wrong with one pack or station."""
        before = self.standing.pop(owner, {})
        if conditions:
            self.standing[owner] = conditions
        self._changes += [(*at, condition) for at, condition in conditions.items() if before.get(at) != condition]
        self._changes += [(*at, None) for at in before if at not in conditions]

    def take(self, at: float, telemetry_seq: int) -> list[AirConditions]:
        """No entry names a key twice, so an alarm that came and went within one frame is raised and then ended."""
        if not self._changes:
            return []
        changes, self._changes = self._changes, []
        seen: Counter[tuple[str, str]] = Counter()
        rounds: dict[tuple[int, str], list[tuple[str, Condition | None]]] = {}
        for scope, key, condition in changes:
            rounds.setdefault((seen[scope, key], scope), []).append((key, condition))
            seen[scope, key] += 1
        return [
            AirConditions(
                district=self._district,
                incident=scope,
                at=datetime.fromtimestamp(at, UTC),
                telemetry_seq=telemetry_seq,
                raised=[condition for _, condition in part if condition],
                ended=[key for key, condition in part if not condition],
            )
            for (_, scope), all_of_it in sorted(rounds.items())
            for start in range(0, len(all_of_it), MAX_CHANGES_PER_ENTRY)
            for part in [all_of_it[start : start + MAX_CHANGES_PER_ENTRY]]
        ]
