"""What holds after any sequence of commands. A failure's seed replays it, and PARBOARD_SEEDS tries more of them."""

import os
from collections import Counter

import pytest
from msgspec.structs import replace

from parboard.messages.commands import AnyCommand, Command, Correct
from parboard.messages.events import EntryStruck, MaydayDeclared, MemberLocated, ParCompleted
from parboard.rules.log import IncidentLog, conditions
from parboard.rules.turn import decide
from tests.support.random_fire import random_fire

SEEDS = range(int(os.environ.get("PARBOARD_SEEDS", "40")))


def everyone_is_in_exactly_one_place(fire):
    incident = fire.incident
    places = Counter(member for unit in incident.units.values() for member in unit.members)
    assert places == Counter(member.id for member in incident.members_on_scene())
    for member in incident.members.values():
        if member.released:
            assert not member.inside and not incident.may_be_lost(member)
        else:
            assert incident.units[member.unit].status == "on_scene" and member.id in incident.units[member.unit].members
    assert incident.packs == {member.pack: member.id for member in incident.members.values() if member.pack}


def nothing_but_naming_the_person_ends_a_mayday(fire):
    standing = [event for commit in fire.log.commits if commit.seq not in fire.log.struck for event in commit.events]
    declared = {event.mayday for commit in fire.log.commits for event in commit.events if type(event) is MaydayDeclared}
    named = {mayday for event in standing if isinstance(event, MemberLocated) for mayday in event.maydays}
    assert set(fire.incident.maydays) == declared - named
    assert len(fire.found("mayday")) == len(declared - named)


def whoever_is_lost_keeps_a_par_open_and_whoever_is_asked_is_timed(fire):
    incident = fire.incident
    for unit in incident.units.values():
        assert incident.par or not incident.has_lost_anyone(unit)
    for unit, call in incident.par.calls.items() if incident.par else ():
        assert call.answer or incident.units[unit].silence


def no_par_completes_with_someone_unaccounted_for(log, commit):
    """Judged by the state just before the completion, rebuilt from the log."""
    index = [type(event) for event in commit.events].index(ParCompleted)
    head = [replace(commit, events=commit.events[:index], seq=commit.first_seq + index - 1)]
    incident = IncidentLog.of([each for each in log.commits if each.seq < commit.first_seq] + head).incident
    assert not any(member.absence for member in incident.members.values())
    assert not any(unit.absence for unit in incident.units.values())
    assert not any(mayday.member or mayday.unit for mayday in incident.maydays.values())
    for unit, call in incident.par.calls.items():
        assert call.answer.count >= len(incident.units[unit].members) and call.answer.at >= call.asked_at
    if incident.par.everyone:
        assert {member.unit for member in incident.members.values() if member.inside} <= set(incident.par.calls)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_picture_stays_true(seed):
    checked = 0
    for fire in random_fire(seed, steps=120):
        everyone_is_in_exactly_one_place(fire)
        nothing_but_naming_the_person_ends_a_mayday(fire)
        whoever_is_lost_keeps_a_par_open_and_whoever_is_asked_is_timed(fire)
        assert fire.log.conditions == conditions(fire.incident)
        for commit in fire.log.commits[checked:]:
            if any(isinstance(event, ParCompleted) for event in commit.events):
                no_par_completes_with_someone_unaccounted_for(fire.log, commit)
        checked = len(fire.log.commits)
        if fire.incident.closed_at:
            assert not fire.inside and not fire.incident.maydays

    assert IncidentLog.of(fire.log.commits).incident == fire.incident


def test_the_random_fires_reach_what_the_invariants_are_about():
    events = set()
    for seed in range(6):
        *_, fire = random_fire(seed, steps=120)
        events |= {type(event).__name__ for commit in fire.log.commits for event in commit.events}

    assert events >= {kind.__name__ for kind in (ParCompleted, MemberLocated, EntryStruck)} | {"IncidentClosed"}


def test_every_public_command_has_a_rule():
    assert {kind for kind in AnyCommand.__args__ if decide.dispatch(kind) is decide.dispatch(Command)} == {Correct}
    with pytest.raises(NotImplementedError):
        decide(Command(), None)
