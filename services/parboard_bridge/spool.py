"""Frames that ingest has yet to acknowledge, and the place reached in the file, in SQLite."""

import sqlite3
import uuid
from collections.abc import Callable
from pathlib import Path

import msgspec

from parboard_bridge.column_map import BridgeError
from parboard_bridge.readings import Reading
from parboard_bridge.source import Position

MAX_BYTES = 100_000_000
READINGS_PER_FRAME = 100
LIVE_S = 10

_SCHEMA = """
PRAGMA locking_mode = EXCLUSIVE;
PRAGMA journal_mode = WAL;
PRAGMA synchronous = NORMAL;
CREATE TABLE IF NOT EXISTS frames (id TEXT UNIQUE, newest_at REAL, alarm INTEGER, readings BLOB);
CREATE INDEX IF NOT EXISTS by_age ON frames (alarm, newest_at);
CREATE TABLE IF NOT EXISTS position (one INTEGER PRIMARY KEY, line INTEGER, checksum INTEGER);
"""


class Spool:
    def __init__(self, path: Path, say: Callable[[str], None], max_bytes: int = MAX_BYTES) -> None:
        self._say = say
        self._max_bytes = max_bytes
        try:
            self._open(str(path))
        except sqlite3.Error as error:
            raise BridgeError(f"The spool {path} cannot be used: {error}. Each bridge needs its own --spool.") from None

    def _open(self, name: str) -> None:
        self._db = sqlite3.connect(name, timeout=0)
        self._db.executescript(_SCHEMA)
        self._bytes: int = self._db.execute("SELECT coalesce(sum(length(readings)), 0) FROM frames").fetchone()[0]

    def close(self) -> None:
        self._db.close()

    @property
    def waiting_bytes(self) -> int:
        return self._bytes

    @property
    def position(self) -> Position | None:
        row = self._db.execute("SELECT line, checksum FROM position").fetchone()
        return (row[0], row[1]) if row else None

    def add(self, readings: list[Reading], position: Position | None) -> None:
        self._write(lambda: self._insert(readings, position))

    def remove(self, frame_id: str) -> None:
        self._write(lambda: self._delete(frame_id))

    def next(self, now_s: float, *, live: bool) -> tuple[str, bytes] | None:
        """The oldest live frame, or the oldest of the backlog. In each, frames with alarms come first."""
        query = f"SELECT id, readings FROM frames WHERE alarm = ? AND newest_at {'>=' if live else '<'} ?"
        for alarm in (1, 0):
            if row := self._db.execute(f"{query} ORDER BY newest_at LIMIT 1", (alarm, now_s - LIVE_S)).fetchone():
                return row[0], row[1]
        return None

    def _write(self, change: Callable[[], None]) -> None:
        try:
            with self._db:
                change()
        except sqlite3.Error as error:
            # A full disk must not stop live alarms.
            self._say(f"The spool cannot be written: {error}. Until a restart, new frames wait in memory.")
            self._db.close()
            self._open(":memory:")
            with self._db:
                change()

    def _insert(self, readings: list[Reading], position: Position | None) -> None:
        for start in range(0, len(readings), READINGS_PER_FRAME):
            part = readings[start : start + READINGS_PER_FRAME]
            body, newest_at = msgspec.json.encode(part), max(each["at"] for each in part).timestamp()
            row = uuid.uuid4().hex, newest_at, any(each["alarms"] for each in part), body
            self._db.execute("INSERT INTO frames VALUES (?, ?, ?, ?)", row)
            self._bytes += len(body)
        if position:
            self._db.execute("REPLACE INTO position VALUES (1, ?, ?)", position)
        if self._bytes > self._max_bytes:
            self._say("The spool is full. Its oldest frames are being dropped, and those with alarms last.")
            while self._bytes > 0.9 * self._max_bytes:
                self._delete(self._db.execute("SELECT id FROM frames ORDER BY alarm, newest_at LIMIT 1").fetchone()[0])

    def _delete(self, frame_id: str) -> None:
        for (size,) in self._db.execute("SELECT length(readings) FROM frames WHERE id = ?", (frame_id,)).fetchall():
            self._db.execute("DELETE FROM frames WHERE id = ?", (frame_id,))
            self._bytes -= size
