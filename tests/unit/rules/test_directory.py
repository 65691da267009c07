from datetime import UTC, datetime, timedelta

from msgspec.structs import replace

from parboard.messages.journal import Retired
from parboard.messages.policy import Policy
from parboard.messages.settings import (
    District,
    PackRegistry,
    RegisteredPack,
    Rider,
    RidingList,
    Roster,
    RosterMember,
    RosterUnit,
    Station,
    Token,
    Webhook,
    hash_token,
)
from parboard.rules.directory import Directory

NOW = datetime(2026, 1, 1, tzinfo=UTC)
TOKEN = Token(district="metro", id="t1", name="Tablet", role="command", hash=hash_token("secret"), created_at=NOW)


def directory_of(*entries):
    directory = Directory()
    for entry in entries:
        directory.apply(entry)
    return directory


def test_a_token_works_until_it_is_replaced_removed_or_expires():
    assert directory_of(TOKEN).authenticate("secret", NOW) == TOKEN
    assert directory_of(TOKEN).authenticate("guess", NOW) is None
    for change in ({"hash": hash_token("new")}, {"removed": True}, {"expires_at": NOW - timedelta(seconds=1)}):
        assert directory_of(TOKEN, replace(TOKEN, **change)).authenticate("secret", NOW) is None


def test_a_revoked_token_is_still_known_to_have_been_issued():
    directory = directory_of(TOKEN, replace(TOKEN, removed=True))

    assert (directory.was_issued("secret"), directory.was_issued("guess")) == (True, False)


def test_each_district_has_its_own_settings():
    directory = directory_of(
        District(district="metro", name="Metro", timezone="UTC", policy=Policy()),
        Webhook(district="metro", id="w1", url="http://127.0.0.1/", secret="s"),
        Station(district="metro", id="BS1"),
        Roster(district="metro", members=[RosterMember("1", "Ames")], units=[RosterUnit("E1")]),
        RidingList(district="metro", units={"E1": [Rider("1")]}),
        PackRegistry(district="metro", packs=[RegisteredPack("P1")]),
        Retired(district="metro", incident="elm"),
    )

    metro = directory.of("metro")
    kept = [metro.webhooks, metro.stations, metro.members, metro.units, metro.riding, metro.packs]
    assert [list(each) for each in kept] == [["w1"], ["BS1"], ["1"], ["E1"], ["E1"], ["P1"]]
    assert (list(directory.districts), directory.of("county").members) == (["metro"], {})
