from datetime import datetime

import pytest

from parboard.messages.policy import Policy
from parboard.messages.settings import District
from parboard_board.shift import shift_start


@pytest.mark.parametrize(
    ("hours", "now", "start"),
    [
        (24, "2026-06-01T07:59-05:00", "2026-05-31T08:00-05:00"),
        (24, "2026-06-01T08:00-05:00", "2026-06-01T08:00-05:00"),
        (12, "2026-06-01T03:00-05:00", "2026-05-31T20:00-05:00"),
        (8, "2026-06-01T03:00-05:00", "2026-06-01T00:00-05:00"),
        (24, "2026-03-08T08:30-05:00", "2026-03-08T08:00-05:00"),
        (24, "2026-11-01T07:30-06:00", "2026-10-31T08:00-05:00"),
    ],
)
def test_shifts_change_by_the_wall_clock(hours, now, start):
    district = District(district="d", name="D", timezone="America/Chicago", policy=Policy(shift_hours=hours))

    assert shift_start(district, datetime.fromisoformat(now)) == datetime.fromisoformat(start)
