import json

import pytest

from parboard.messages.requests import Refusal
from parboard_ingest.frames import MAX_READINGS, read_frame

NOW = 1_800_000_000.0
GOOD = {"pack": "P1", "at": "2001-01-01T03:00:00+03:00", "pressure_psi": 3120, "alarms": []}


def read(*readings, station="base", **fields):
    body = {"id": "1", "sent_at": "2001-01-01T00:00:04Z", "readings": readings} | fields
    return read_frame(json.dumps(body).encode(), "metro", station, NOW)


def without(name):
    return {field: value for field, value in GOOD.items() if field != name}


def test_a_wrong_station_clock_still_gives_the_right_time():
    frame, accepted, rejected = read(GOOD, without("pressure_psi") | {"pressure_bar": 200})

    assert [(each.at, each.pressure_psi) for each in frame.readings] == [(NOW - 4, 3120), (NOW - 4, 2900.8)]
    assert (accepted, rejected) == (2, [])


def test_a_retry_is_the_same_frame_and_a_reused_id_is_not():
    first = read(GOOD)[0].id

    assert read(GOOD, sent_at="2001-01-01T00:00:09Z")[0].id == first
    assert read(GOOD | {"alarms": ["thermal"]})[0].id != first
    assert read(GOOD, station="other")[0].id != first


@pytest.mark.parametrize(
    "fault",
    [
        {"pressure_psi": -1},
        {"pressure_psi": "high"},
        {"pressure_psi": float("nan")},
        {"pressure_psi": float("-inf")},
        {"pressure_psi": 10**400},
        {"pressure_bar": 200},
        {"battery_percent": 900},
        {"at": "yesterday"},
        {"at": "2001-01-02T00:00:00Z"},
        {"at": "0001-01-01T00:00:00+14:00"},
        {"colour": "red"},
        {"alarms": ["pass_manual", "smoke"]},
    ],
    ids=lambda fault: str(fault)[:40],
)
def test_a_fault_never_costs_the_alarm_beside_it(fault):
    frame, accepted, (rejection,) = read(GOOD, GOOD | {"alarms": ["pass_manual"]} | fault)

    assert [each.alarms for each in frame.readings] == [(), ("pass_manual",)]
    assert (accepted, rejection.index, rejection.kept) == (1, 1, True)
    assert next(iter(fault)) in rejection.detail


@pytest.mark.parametrize(
    "reading",
    [
        without("alarms"),
        without("pressure_psi"),
        GOOD | {"alarms": ["pas_manual"]},
        GOOD | {"pack": "a\x00b"},
        GOOD | {"pressure_psi": 99_999},
        [[[]]],
        None,
    ],
)
def test_a_reading_with_nothing_to_trust_is_dropped_alone(reading):
    frame, accepted, (rejection,) = read(reading, GOOD)

    assert (len(frame.readings), accepted, rejection.index, rejection.kept) == (1, 1, 0, False)


def test_text_that_looks_like_nan_is_left_alone():
    frame, _, _ = read(GOOD | {"pack": 'Nan "Infinity"'}, GOOD | {"pressure_psi": float("nan")})

    assert frame.readings[0].pack == 'Nan "Infinity"'


@pytest.mark.parametrize(
    ("body", "status"),
    [
        (b'{"id": "1", "sent_at"', 400),
        (b'{"id": "1", "sent_at": "2001-01-01T00:00:00Z", "readings": [' + b"[" * 100_000, 400),
        (b'{"id": "1", "sent_at": "2001-01-01T00:00:00Z", "reading": []}', 422),
        (b'{"id": "1", "sent_at": "2001-01-01T00:00:00"}', 422),
        (
            json.dumps({"id": "1", "sent_at": "2001-01-01T00:00:00Z", "readings": [1] * (MAX_READINGS + 1)}).encode(),
            413,
        ),
    ],
    ids=["cut short", "nested", "unknown field", "no offset", "too many"],
)
def test_a_bad_frame_is_refused(body, status):
    with pytest.raises(Refusal) as refused:
        read_frame(body, "metro", "base", NOW)

    assert refused.value.status == status
