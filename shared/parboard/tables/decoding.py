"""Bytes to text."""

import codecs
import re

from parboard.tables.cells import TableError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark begins this one
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_BINARY = re.compile(r"[\x00-\x08\ud800-\udfff]")  # UTF-7 can decode to half a character, which cannot be stored


def decode(content: bytes, encoding: str | None = None) -> tuple[str, str]:
    """The text and its encoding. Unmarked bytes that are not Unicode are taken as Windows-1252."""
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    for name in [known] if (known := marked or encoding or _wide(content)) else ["utf-8", "windows-1252"]:
        try:
            text = content.decode(name)
        except LookupError:
            raise TableError(f"{name!r} is not a text encoding. Try utf-8 or windows-1252.") from None
        except UnicodeError:
            continue
        # Old programs end a file with Ctrl-Z, and a logger that loses power leaves zeros.
        text = text.rstrip("\x1a\x00").replace("\ufeff", "")
        if not _BINARY.search(text):
            return text, name
    raise TableError(f"it is not {known or 'UTF-8, UTF-16 or Windows-1252'} text, or xlsx. Save it as CSV in UTF-8.")


def _wide(content: bytes) -> str | None:
    start = content[:400].rstrip(b"\0")
    even, odd = start[::2].count(0), start[1::2].count(0)
    return None if max(even, odd) <= len(start) / 4 else "utf-16-be" if even > odd else "utf-16-le"
