from datetime import UTC, datetime

import pytest

from parboard_alerting.webhooks import retry


def test_an_emergency_is_retried_within_a_second_and_then_at_least_every_ten():
    assert [retry.wait_s(n, "emergency") for n in (1, 2, 3, 4, 5, 6, 9000)] == [0.5, 1, 2, 4, 8, 10, 10]


@pytest.mark.parametrize(
    ("header", "wait_s"),
    [
        ("3", 3),
        ("3600", 10),
        ("9" * 5000, 10),
        ("Sun, 01 Mar 2026 12:00:07 GMT", 7),
        ("Sun, 01 Mar 2026 11:00:00 GMT", 0.5),
        ("", 0.5),
        ("-1", 0.5),
        ("nan", 0.5),
        ("²", 0.5),
    ],
    ids=lambda value: str(value)[:30],
)
def test_retry_after_is_honoured_up_to_the_longest_wait(header, wait_s):
    asked_s = retry.read_retry_after_s(header, datetime(2026, 3, 1, 12, tzinfo=UTC))

    assert retry.wait_s(1, "emergency", asked_s) == wait_s


def test_few_failures_are_recorded():
    assert [n for n in range(1, 1000) if retry.worth_recording(n)] == [1, 4, 16, 64, 256]
