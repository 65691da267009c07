"""Turns each stored message into rows for a writer. One that cannot be read is set aside whole."""

from collections.abc import Awaitable

import msgspec

from parboard.messages.audit import AuditEntry
from parboard.messages.entry import NO_DISTRICT, Entry, ScopedEntry
from parboard.messages.journal import AirConditions, AlertChanges, Commit, Deliveries, Orders, Retired
from parboard.messages.settings import SETTINGS
from parboard.messages.telemetry import Frame
from parboard.rules.log import Logs
from parboard.runtime.follower import Stored
from parboard.runtime.journal import SCOPED_KINDS
from parboard.runtime.store_check import PROBE_KIND
from parboard_recorder.rebuilding import MARKER_KIND
from parboard_recorder.rows import Row, entry_rows, frame_row, incident_row, set_aside_row
from parboard_recorder.scopes import Scopes
from parboard_recorder.writer import Writer

_KINDS: tuple[type[Entry], ...] = (
    Commit,
    AirConditions,
    AlertChanges,
    Deliveries,
    Retired,
    Orders,
    AuditEntry,
    *SETTINGS,
)
_entries = {kind.KIND: msgspec.json.Decoder(kind) for kind in _KINDS}
_frames = msgspec.msgpack.Decoder(Frame)


class JournalCopy:
    """Decodes for itself, because `Journal` skips what it cannot read and the record must keep that too."""

    def __init__(self, writer: Writer) -> None:
        self.writer = writer
        self.scopes = Scopes()
        self.untrimmed_audit: Stored | None = None  # the latest entry
        self._logs = Logs()

    def take(self, stored: Stored) -> Awaitable[None] | None:
        _, _, district, kind, key = stored.subject.split(".")
        rows: list[Row] = []
        if kind in (MARKER_KIND, PROBE_KIND):
            return self.writer.add(stored, rows)
        try:
            entry = _entries[kind].decode(stored.data)
            # First, so that a commit which the rules fail to fold is recorded all the same.
            rows += entry_rows(entry, stored)
            if isinstance(entry, AuditEntry):
                self.untrimmed_audit = stored
            elif isinstance(entry, ScopedEntry):
                scope = self.scopes.apply(entry, stored.seq, stored.at)
                if (log := self._logs.apply(entry)) and isinstance(entry, Commit):
                    scope.incident_open = log.incident.closed_at is None
                    rows.append(incident_row(log.incident, entry.seq))
        except Exception as error:
            rows.append(_unreadable(stored, error))
            if kind in SCOPED_KINDS:
                self.scopes.touch((district, key), stored.seq, stored.at).unreadable = True
        return self.writer.add(stored, rows)


class TelemetryCopy:
    def __init__(self, writer: Writer) -> None:
        self.writer = writer
        self.untrimmed: dict[str, int] = {}  # the sequence of each district's last frame

    def take(self, stored: Stored) -> Awaitable[None] | None:
        district = stored.subject.rpartition(".")[2]
        if district == NO_DISTRICT:  # a probe of the store
            return self.writer.add(stored, [])
        self.untrimmed[district] = stored.seq
        try:
            row = frame_row(_frames.decode(stored.data), stored)
        except Exception as error:
            row = _unreadable(stored, error)
        return self.writer.add(stored, [row])


def _unreadable(stored: Stored, error: Exception) -> Row:
    return set_aside_row(stored, f"unreadable: {type(error).__name__}: {error}")
