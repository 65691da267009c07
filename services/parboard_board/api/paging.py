"""What every paged list asks of its cursor."""

from datetime import UTC, datetime

from parboard.messages.requests import Refusal


def cursor_time(before: datetime | None) -> datetime | None:
    try:
        return before and before.astimezone(UTC)
    except OverflowError:
        raise Refusal("invalid_field", "`before` is outside the years 1 to 9999.", 422) from None
