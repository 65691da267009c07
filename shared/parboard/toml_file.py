"""Reads a TOML file that a person wrote, as any common editor saves it."""

import codecs
import re
import tomllib
from pathlib import Path
from typing import Any

MAX_FILE_BYTES = 1_000_000
# tomllib needs memory by the square of a key's parts, and reads whole numbers that Python then refuses to print.
_LONG_KEY = re.compile(r"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+){50}""")
_LONG_NUMBER = re.compile(r"\b0[xob][0-9A-Fa-f_]{500}")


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
    if _LONG_KEY.search(text):
        raise UnreadableToml("cannot be read as TOML: a key has over 50 parts")
    if _LONG_NUMBER.search(text):
        raise UnreadableToml("cannot be read as TOML: a number has 500 digits or more")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def read_toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(read_text(path))
    except (ValueError, RecursionError) as error:
        raise UnreadableToml(f"is not valid TOML: {error}") from None
