"""When to try a delivery again, and when to stop. No I/O and no clock."""

from datetime import UTC, datetime, timedelta
from email.utils import parsedate_to_datetime

from parboard.messages.alerts import Severity

FIRST_RETRY_S = 0.5
LONGEST_WAIT_S: dict[Severity, float] = {"emergency": 10, "urgent": 10, "warning": 30, "notice": 30}
GIVE_UP_AFTER = timedelta(hours=24)


def wait_s(failures: int, severity: Severity, retry_after_s: float = 0) -> float:
    backoff_s = FIRST_RETRY_S * 2.0 ** min(failures - 1, 10)
    return min(max(backoff_s, retry_after_s), LONGEST_WAIT_S[severity])


def read_retry_after_s(header: str, now: datetime) -> float:
    """The header is seconds or a date. Anything else asks for no wait."""
    if header.isascii() and header.isdigit():
        return float(header)
    try:
        moment = parsedate_to_datetime(header)
    except (ValueError, OverflowError):
        return 0
    return max(0, (moment.replace(tzinfo=moment.tzinfo or UTC) - now).total_seconds())


def worth_recording(failures: int) -> bool:
    """The 1st, 4th, 16th and so on, so that a dead endpoint does not fill the journal."""
    return failures.bit_count() == 1 and failures.bit_length() % 2 == 1
