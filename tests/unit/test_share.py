"""Which districts a replica may act for."""

from collections import Counter

from parboard.runtime.share import GONE_AFTER_S, LEASE_S, Share, owner_of

DISTRICTS = [f"d{number}" for number in range(300)]


def claimed(instance, *peers):
    share = Share(instance)
    share.hear_self(0)
    for peer in peers:
        share.hear_peer(peer, 0)
    assert share.claim(share.term, share.gone(), 0)
    return share


def owned(share, now_s):
    return {district for district in DISTRICTS if share.owns(district, now_s)}


def test_each_district_has_one_owner_and_the_spread_is_even():
    shares = [owned(claimed(name, *set("abc") - {name}), 0) for name in "abc"]

    assert Counter(district for share in shares for district in share) == Counter(DISTRICTS)
    assert all(75 < len(share) < 125 for share in shares)


def test_only_the_districts_of_a_replica_that_goes_are_moved():
    moved = {each for each in DISTRICTS if owner_of(each, set("abc")) != owner_of(each, set("ab"))}

    assert moved == owned(claimed("c", "a", "b"), 0)


def test_a_replica_that_has_not_heard_itself_can_claim_nothing():
    share = Share("a")

    assert not share.claim(share.term, set(), 0)
    assert not owned(share, 0)


def test_districts_are_given_up_at_once_and_taken_only_by_a_claim():
    share = claimed("a")
    share.hear_peer("b", 0)
    half = owned(share, 0)
    share.hear_goodbye("b")

    assert owned(share, 0) == half != set(DISTRICTS)
    assert share.claim(share.term, share.gone(), 0)
    assert owned(share, 0) == set(DISTRICTS)


def test_a_silent_replica_stops_before_its_peer_gives_it_up():
    silent, peer = claimed("a", "b"), claimed("b", "a")

    peer.hear_self(LEASE_S)
    assert not owned(silent, LEASE_S)
    assert not peer.gone()
    peer.hear_self(GONE_AFTER_S)
    assert peer.gone() == {"a"}


def test_a_call_that_waited_out_a_freeze_gives_no_right_to_act():
    share = claimed("a")

    assert share.lapse(60)
    share.hear_self(1)
    assert not share.has_more_to_claim(60)
    share.hear_self(60)
    assert share.has_more_to_claim(60)
    assert not owned(share, 60)


def test_a_claim_begun_before_a_freeze_does_not_hold():
    share = claimed("a")
    term = share.term
    share.lapse(60)
    share.hear_self(60)

    assert not share.claim(term, set(), 60)


def test_a_peer_that_comes_back_during_a_claim_keeps_its_districts():
    share = claimed("a", "b")
    half = owned(share, 0)
    share.hear_goodbye("b")
    gone = share.gone()
    share.hear_peer("b", 1)

    assert share.claim(share.term, gone, 1)
    assert owned(share, 1) == half
