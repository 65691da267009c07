"""A member's moves, paired into stays in the hazard zone."""

from collections.abc import Iterator
from datetime import datetime

from parboard.rules.state import Member, Move


def entries_and_exits(member: Member) -> Iterator[tuple[Move, datetime | None]]:
    """An entry that is repeated counts from its first telling. A stay that is not over has no exit."""
    entry = None
    for move in member.moves:
        if move.inside:
            entry = entry or move
        elif entry:
            yield entry, move.at
            entry = None
    if entry:
        yield entry, None
