"""What one webhook is owed, and which delivery goes next. No I/O and no clock.

Each alert has a lane, and only the first delivery in a lane is ever sent, which keeps an alert's changes in order. A
lane is as severe as the worst change in it, so a warning that has become an emergency does not hold the emergency back.
"""

from collections import OrderedDict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime

from parboard.messages.alerts import SEVERITY_RANK, AlertChange, Severity

WORST_FIRST = sorted(SEVERITY_RANK, key=lambda severity: -SEVERITY_RANK[severity])


@dataclass
class Delivery:
    incident: str
    change: AlertChange
    attempts: int = 0
    resent_at: datetime | None = None
    is_refresh: bool = False  # repeats what the webhook has heard, so it is tried once and not recorded
    in_journal: bool = True  # if not, its outcome has no change to be recorded against


@dataclass
class Lane:
    severity: Severity
    deliveries: dict[str, Delivery] = field(default_factory=dict)


class Backlog:
    def __init__(self) -> None:
        self._lanes: dict[str, Lane] = {}
        self._owed: dict[Severity, dict[str, Delivery]] = {severity: {} for severity in WORST_FIRST}
        self._ready: dict[Severity, OrderedDict[str, Lane]] = {severity: OrderedDict() for severity in WORST_FIRST}

    def __len__(self) -> int:
        return sum(map(len, self._owed.values()))

    def __iter__(self) -> Iterator[Delivery]:
        """The most expendable first: the least severe, and of those the oldest."""
        for severity in reversed(WORST_FIRST):
            yield from self._owed[severity].values()

    def find(self, change_id: str) -> Delivery | None:
        return next((owed[change_id] for owed in self._owed.values() if change_id in owed), None)

    def add(self, delivery: Delivery) -> bool:
        """Returns whether its lane is new or has become more severe. Either is a reason to `release` it now."""
        change, alert = delivery.change, delivery.change.alert
        is_new = alert.id not in self._lanes
        lane = self._lanes.setdefault(alert.id, Lane(alert.severity))
        lane.deliveries[change.id] = self._owed[alert.severity][change.id] = delivery
        if SEVERITY_RANK[alert.severity] <= SEVERITY_RANK[lane.severity]:
            return is_new
        self._ready[lane.severity].pop(alert.id, None)
        lane.severity = alert.severity
        return True

    def remove(self, delivery: Delivery) -> None:
        change, alert = delivery.change, delivery.change.alert
        lane = self._lanes[alert.id]
        del lane.deliveries[change.id], self._owed[alert.severity][change.id]
        if not lane.deliveries:
            del self._lanes[alert.id]
            self._ready[lane.severity].pop(alert.id, None)

    def holds(self, alert_id: str) -> bool:
        return alert_id in self._lanes

    def severity_of(self, alert_id: str) -> Severity:
        return self._lanes[alert_id].severity

    def release(self, alert_id: str) -> None:
        """Lets the alert's first delivery be taken, if it has one."""
        if lane := self._lanes.get(alert_id):
            self._ready[lane.severity][alert_id] = lane

    def take(self, *, emergencies_only: bool) -> Delivery | None:
        """The delivery stays owed, and its lane gives nothing more until it is released again."""
        for severity in WORST_FIRST[:1] if emergencies_only else WORST_FIRST:
            if self._ready[severity]:
                _, lane = self._ready[severity].popitem(last=False)
                return next(iter(lane.deliveries.values()))
        return None
