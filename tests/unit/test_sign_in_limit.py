import pytest

from parboard.messages.requests import Refusal
from parboard.runtime.sign_in_limit import BURST_FAILURES, MAX_ADDRESSES, SignInLimit


def test_an_address_gets_a_burst_and_then_one_failure_a_second():
    limit = SignInLimit()
    for _ in range(BURST_FAILURES):
        limit.note_failure("a", 0)
    with pytest.raises(Refusal):
        limit.note_failure("a", 0.5)
    limit.note_failure("b", 0.5)
    limit.note_failure("a", 1)
    with pytest.raises(Refusal):
        limit.note_failure("a", 1)


def test_memory_is_bounded():
    limit = SignInLimit()
    for address in range(MAX_ADDRESSES + 50):
        limit.note_failure(str(address), 0)
    assert len(limit) == MAX_ADDRESSES
