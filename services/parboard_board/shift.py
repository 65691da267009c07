"""When the present shift began, which is when each base station's connectivity check fell due."""

from datetime import UTC, datetime, time, timedelta
from zoneinfo import ZoneInfo

from parboard.messages.settings import District, Station


def shift_start(district: District, now: datetime) -> datetime:
    """Shifts change by the clock on the wall, so one that spans a change of daylight saving is longer or shorter."""
    zone, policy = ZoneInfo(district.timezone), district.policy
    today = now.astimezone(zone).date()
    starts = (
        datetime.combine(day, time((policy.shift_start_hour + hours) % 24), zone).astimezone(UTC)
        for day in (today - timedelta(days=1), today)
        for hours in range(0, 24, policy.shift_hours)
    )
    return max(start for start in starts if start <= now)


def check_missed(district: District, station: Station | None, now: datetime) -> bool:
    return station is None or station.checked_at is None or station.checked_at < shift_start(district, now)
