"""The log as lines of plain words, in the order in which things happened."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from parboard.messages import events as e
from parboard.messages.journal import Commit
from parboard.rules.log import IncidentLog
from parboard_board.reports.sentences import Narrator

# An entry made within this of the fact is not worth marking as late.
ENTERED_LATE = timedelta(seconds=5)
GRAVE = (e.MaydayDeclared, e.MembersMissing, e.MemberLocated, e.EvacuationOrdered, e.HazardReported)


@dataclass(frozen=True)
class Line:
    at: datetime
    commit: Commit
    told: list[tuple[int, e.Event, str]]  # each event's number, and its sentence
    struck: bool

    @property
    def text(self) -> str:
        return " ".join(sentence for _, _, sentence in self.told)

    @property
    def late(self) -> bool:
        return self.commit.recorded_at - self.at > ENTERED_LATE

    @property
    def grave(self) -> bool:
        return any(isinstance(event, GRAVE) for _, event, _ in self.told)


def timeline(log: IncidentLog, narrator: Narrator) -> list[Line]:
    lines = []
    for commit in log.commits:
        numbered = enumerate(commit.events, commit.first_seq)
        told = [(seq, event, text) for seq, event in numbered if (text := narrator.tell(event))]
        if isinstance(commit.events[0], e.EntryStruck):
            # A strike happens when it is made. Its replacement takes the time of the fact.
            lines.append(Line(commit.recorded_at, commit, [told.pop(0)], struck=False))
        if told:
            lines.append(Line(commit.at, commit, list(told), commit.seq in log.struck))
    return sorted(lines, key=lambda line: line.at)


@dataclass(frozen=True)
class Correction:
    commit: Commit
    reason: str | None
    original: Line | None  # None for a stroke of the sketch
    replacement: Line | None


def corrections(log: IncidentLog, lines: list[Line]) -> list[Correction]:
    entries = {line.commit.seq: line for line in lines if not isinstance(line.told[0][1], e.EntryStruck)}
    return [
        Correction(commit, strike.reason, entries.get(strike.struck_seq), entries.get(commit.seq))
        for commit in log.commits
        if isinstance(strike := commit.events[0], e.EntryStruck)
    ]
