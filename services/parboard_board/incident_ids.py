"""An incident's id comes from its number or the caller's key, so that asking twice opens one incident."""

import asyncio
import hashlib
import secrets

import msgspec

from parboard.messages.requests import Unavailable
from parboard.rules.unit_names import tidy
from parboard.runtime import clock
from parboard_board.backend import Backend

RECORD_WAIT_S = 1.0


async def choose_id(
    backend: Backend, district: str, *, number: str | None, key: str | None, drill: bool
) -> tuple[str, bool]:
    """The id, and whether that incident has been opened already."""
    if number is None and key is None:
        return secrets.token_hex(8), False
    # A real fire must never be taken for the drill that borrowed its number, since a drill's alerts go nowhere.
    identity = ("number", tidy(number)) if number else ("key", key)
    stem = hashlib.sha256(msgspec.json.encode([district, drill, identity])).hexdigest()[:20]

    def in_journal() -> str | None:
        return next((each for each in backend.region.logs.by_id if each.startswith(stem)), None)

    await backend.journal.catch_up()
    if found := in_journal():
        return found, True
    try:
        async with asyncio.timeout(RECORD_WAIT_S):
            found = await backend.record.incident_starting(district, stem)
        fresh = stem
    except (Unavailable, TimeoutError):
        # A fire cannot wait for Postgres. The stem may be a retired incident's id, whose record must not be added to.
        fresh = f"{stem}-{clock.now():%Y%m%d%H%M}"
    found = in_journal() or found
    return found or fresh, found is not None
