"""Reads a TOML file that a person wrote, as any common editor saves it."""

import codecs
import tomllib
from pathlib import Path
from typing import Any

MAX_FILE_BYTES = 1_000_000


class UnreadableToml(Exception):
    """The message names the cause, and not the file."""


def read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise UnreadableToml(f"cannot be read: {error.strerror}") from None
    if len(content) > MAX_FILE_BYTES:
        raise UnreadableToml(f"is over the limit of {MAX_FILE_BYTES:,} bytes")
    try:
        text = content.decode(
            "utf-16" if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig"
        )
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise UnreadableToml(f"cannot be read: line {line} is not in UTF-8. Save it again as UTF-8") from None
    return text.replace("\r\n", "\n").replace("\r", "\n")


def read_toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(read_text(path))
    except (ValueError, RecursionError) as error:
        raise UnreadableToml(f"is not valid TOML: {error}") from None
