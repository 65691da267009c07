import pytest

from parboard.messages.requests import Refusal
from parboard.messages.telemetry import Frame, Reading
from parboard_ingest.admission import BURST_FRAMES, RateLimit, urgency


def frame(*readings, station="base"):
    return Frame("f", "d", station, 1000, list(readings))


def test_only_a_fresh_alarm_is_urgent():
    old_alarm, fresh = Reading("P", 0, None, ("thermal",)), Reading("P", 999, 3000, ())
    frames = frame(), frame(old_alarm), frame(old_alarm, fresh), frame(fresh, Reading("P", 940, None, ("thermal",)))
    assert [urgency(each) for each in frames] == ["live", "backlog", "live", "alarm"]


def test_a_flooding_station_is_limited_alone_and_recovers():
    limit = RateLimit()
    for _ in range(BURST_FRAMES):
        limit.spend(frame(), 0)
    with pytest.raises(Refusal, match="500 frames a second"):
        limit.spend(frame(), 0)
    limit.spend(frame(station="other"), 0)
    limit.spend(frame(), 1)
