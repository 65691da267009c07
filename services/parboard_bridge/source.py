"""Numbered lines from standard input, or from a file that grows, is truncated or is rotated."""

import codecs
import os
import re
import time
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import BinaryIO

from parboard_bridge.column_map import BridgeError

CHUNK_BYTES = 65_536
MAX_LINE_CHARS = 65_536
POLL_S = 0.05
HALF_LINE_S = 1
TAIL_BYTES = 256

Position = tuple[int, int]  # a line's number, and a checksum of the file up to its end


@dataclass(frozen=True)
class Line:
    number: int
    text: str
    checksum: int = 0
    whole: bool = True
    earlier: bool = False  # written before the bridge started
    forwarded: bool = False  # by an earlier run


class Splitter:
    def __init__(self, encoding: str) -> None:
        self._encoding = encoding
        self._decoder: codecs.IncrementalDecoder | None = None
        self._head = b""
        self._rest = ""
        self._after_cr = False
        self._number = self._checksum = 0

    def feed(self, chunk: bytes) -> list[Line]:
        if self._decoder is None:
            chunk = self._head = self._head + chunk
            if chunk in (b"", b"\xff", b"\xfe", b"\xef", b"\xef\xbb"):
                return []
            marks = {codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16", codecs.BOM_UTF8[:2]: "utf-8-sig"}
            self._decoder = codecs.getincrementaldecoder(marks.get(chunk[:2], self._encoding))("replace")
        try:
            # A writer that keeps its place after a truncation leaves a hole of NULs.
            text = self._decoder.decode(chunk).replace("\0", "")
        except UnicodeError as error:
            raise BridgeError(
                f"The source is not {self._encoding} ({error}). Set `encoding` in the map, such as utf-8 or utf-16-le."
            ) from None
        if not text:
            return []
        *ended, rest = re.split(r"\r\n|\r|\n", self._rest + (text.removeprefix("\n") if self._after_cr else text))
        self._rest, self._after_cr = rest[:MAX_LINE_CHARS], text.endswith("\r")
        lines = []
        for each in ended:
            kept = each[:MAX_LINE_CHARS]
            self._number += 1
            self._checksum = zlib.crc32(kept.encode(errors="replace"), self._checksum)
            lines.append(Line(self._number, kept, self._checksum, len(each) < MAX_LINE_CHARS))
        return lines

    def unfinished(self) -> list[Line]:
        return [Line(self._number + 1, self._rest, whole=False)] if self._rest else []


def read_stream(descriptor: int, encoding: str) -> Iterator[list[Line]]:
    splitter = Splitter(encoding)
    while chunk := os.read(descriptor, CHUNK_BYTES):
        yield splitter.feed(chunk)
    yield [replace(line, whole=len(line.text) < MAX_LINE_CHARS) for line in splitter.unfinished()]


def follow_file(path: Path, encoding: str, position: Position | None) -> Iterator[list[Line]]:
    """Never ends. Yields an empty list each time that it finds nothing new."""
    first = True
    while True:
        try:
            file = path.open("rb", buffering=0)
        except FileNotFoundError:
            yield []
            time.sleep(POLL_S)
        else:
            with file:
                earlier_bytes = os.fstat(file.fileno()).st_size if first else 0
                forwarded = _lines_forwarded(file, encoding, position) if first and position else 0
                file.seek(0)
                yield from _follow(path, file, Splitter(encoding), earlier_bytes, forwarded)
        first = False


def _lines_forwarded(file: BinaryIO, encoding: str, position: Position) -> int:
    splitter = Splitter(encoding)
    while chunk := file.read(CHUNK_BYTES):
        for line in splitter.feed(chunk):
            if line.number == position[0]:
                return line.number if line.checksum == position[1] else 0
    return 0


def _follow(path: Path, file: BinaryIO, splitter: Splitter, earlier_bytes: int, forwarded: int) -> Iterator[list[Line]]:
    tail, grew_at_s = b"", time.monotonic()
    # The size alone would miss a file that was truncated and has already grown back.
    while os.pread(file.fileno(), len(tail), file.tell() - len(tail)) == tail:
        rotated, earlier_left = _rotated(path, file), max(0, earlier_bytes - file.tell())
        if chunk := file.read(min(earlier_left or CHUNK_BYTES, CHUNK_BYTES)):
            tail, grew_at_s = (tail + chunk)[-TAIL_BYTES:], time.monotonic()
            lines = splitter.feed(chunk)
            yield [replace(line, earlier=earlier_left > 0, forwarded=line.number <= forwarded) for line in lines]
        elif rotated:
            break
        elif time.monotonic() - grew_at_s > HALF_LINE_S:
            # The writer may have died in the middle of an alarm.
            grew_at_s = float("inf")
            yield splitter.unfinished()
        else:
            earlier_bytes = 0
            yield []
            time.sleep(POLL_S)
    yield splitter.unfinished()


def _rotated(path: Path, file: BinaryIO) -> bool:
    """Only once the new file has content, since until then the writer may still be using the old one."""
    try:
        named = path.stat()
    except FileNotFoundError:
        return False
    return named.st_size > 0 and not os.path.samestat(named, os.fstat(file.fileno()))
