"""The one place where services read the time of day. The rules are given it."""

from datetime import UTC, datetime


def now() -> datetime:
    return datetime.now(UTC)
