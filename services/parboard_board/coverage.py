"""Which readings belong to an incident: those of its members' packs, and those that its stations heard."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import UTC, datetime

from msgspec.structs import replace

from parboard.messages.events import EntryStruck, PackAssigned, StationAttached
from parboard.messages.journal import Commit
from parboard.messages.telemetry import Frame, Reading
from parboard.rules.log import IncidentLog
from parboard.rules.state import Incident

_NEVER = datetime(9000, 1, 1, tzinfo=UTC).timestamp()


@dataclass(slots=True)
class _Stretch:
    """One pack's or station's time on the incident, in Unix seconds: as the log states it, and as it was entered."""

    start: float
    start_entered: float
    end: float = _NEVER
    end_entered: float = _NEVER

    def holds(self, at: float, received_at: float) -> bool:
        # A backdated reading that arrived during the stretch was shown on this board, whenever it was measured.
        return at <= self.end and (at >= self.start or self.start_entered <= received_at <= self.end_entered)


class Coverage:
    def __init__(self, log: IncidentLog) -> None:
        self.packs: dict[str, list[_Stretch]] = defaultdict(list)
        self.stations: dict[str, list[_Stretch]] = defaultdict(list)
        replay = IncidentLog(log.commits[0])
        for commit in log.commits[1:]:
            # What was struck is left out here, so its strike would only cost a second fold.
            standing = [event for event in commit.events if not isinstance(event, EntryStruck)]
            if standing and commit.seq not in log.struck:
                replay.apply(replace(commit, events=standing))
                self._observe(replay.incident, commit)

        stretches = [each for source in (*self.packs.values(), *self.stations.values()) for each in source]
        if closed_at := log.incident.closed_at:
            for stretch in stretches:
                stretch.end = min(stretch.end, closed_at.timestamp())
                stretch.end_entered = min(stretch.end_entered, log.commits[-1].recorded_at.timestamp())
        self.measured = _span([(each.start, each.end) for each in stretches])
        self.received = _span([(each.start_entered, each.end_entered) for each in stretches])

    def readings_in(self, frame: Frame, pack: str | None) -> list[Reading]:
        """Those of the frame's readings that belong to the incident, and to `pack` if one is named."""
        attached = self.stations.get(frame.station, [])
        readings = frame.readings if pack is None else [each for each in frame.readings if each.pack == pack]
        # Most frames arrive while their station is attached, and one look settles all of their readings.
        times = [reading.at for reading in readings]
        if times and any(each.holds(min(times), frame.received_at) and max(times) <= each.end for each in attached):
            return readings
        found = []
        for reading in readings:
            for stretch in (*attached, *self.packs.get(reading.pack, ())):
                if stretch.holds(reading.at, frame.received_at):
                    found.append(reading)
                    break
        return found

    def _observe(self, incident: Incident, commit: Commit) -> None:
        for event in commit.events:
            if isinstance(event, PackAssigned) and event.pack in incident.packs:
                _begin(self.packs[event.pack], commit)
            elif isinstance(event, StationAttached) and event.station in incident.stations:
                _begin(self.stations[event.station], commit)
        for pack in self.packs.keys() - incident.packs.keys():
            _end(self.packs[pack], commit)
        for station in self.stations.keys() - set(incident.stations):
            _end(self.stations[station], commit)


def _begin(stretches: list[_Stretch], commit: Commit) -> None:
    if stretches and stretches[-1].end == _NEVER:
        stretches[-1].start = min(stretches[-1].start, commit.at.timestamp())
    else:
        stretches.append(_Stretch(commit.at.timestamp(), commit.recorded_at.timestamp()))


def _end(stretches: list[_Stretch], commit: Commit) -> None:
    if stretches[-1].end == _NEVER:
        stretches[-1].end, stretches[-1].end_entered = commit.at.timestamp(), commit.recorded_at.timestamp()


def _span(spans: list[tuple[float, float]]) -> tuple[datetime, datetime]:
    start, end = min((span[0] for span in spans), default=_NEVER), max((span[1] for span in spans), default=_NEVER)
    return datetime.fromtimestamp(start, UTC), datetime.fromtimestamp(end, UTC)
