"""Seeded sequences of commands, sensible and otherwise. The same seed gives the same fire."""

import contextlib
import random
from datetime import timedelta

from parboard.messages.requests import Refusal
from parboard.profiles import PROFILES
from tests.support.fire import Fire

UNITS = ["E1", "E2", "T1", "R1", "E1/B", "County E1"]
PEOPLE = [f"p{number}" for number in range(14)]
DIVISIONS = ["1", "2", "Roof"]


def random_command(rng, incident):
    """A command's type and fields."""
    unit = rng.choice(UNITS)
    crew = list(incident.units[unit].members) if unit in incident.units else []
    person = rng.choice([*incident.members, *PEOPLE[:2]])
    some = rng.sample(crew, rng.randint(1, len(crew))) if crew and rng.random() < 0.4 else None
    lost = [member.id for member in incident.members_on_scene() if incident.is_lost(member)]
    mayday = rng.choice([*incident.maydays, None])
    tags = [{"id": tag, "name": tag.upper()} for tag in rng.sample(PEOPLE, rng.randint(1, 3))]
    choices = [
        (6, "check_in", {"unit": unit, "members": tags}),
        (1, "check_in", {"unit": unit, "head_count": rng.choice([None, 0, 2, 3])}),
        (1, "dispatch_unit", {"unit": unit}),
        (3, "assign", {"unit": unit, "division": rng.choice(DIVISIONS), "hazard_zone": rng.random() < 0.5}),
        (1, rng.choice(["stage", "send_to_rehab", "confirm_arrival", "name_rescue_team"]), {"unit": unit}),
        (1, "deploy_rescue_team", {"unit": unit}),
        (4, "enter", {"unit": unit, "members": some}),
        (7, "exit", {"unit": unit, "members": some}),
        (2, "move_member", {"unit": unit, "member": person}),
        (1, "split_unit", {"unit": unit, "members": some or [person]}),
        (1, "rejoin_unit", {"unit": unit}),
        (2, "release", {"unit": unit, "members": some}),
        (1, "assign_pack", {"pack": f"P{rng.randint(1, 4)}", "member": person}),
        (2, "start_par", rng.choice([{}, {"units": [unit]}, {"division": rng.choice(DIVISIONS)}])),
        (14, "answer_par", {"unit": unit, "count": len(crew)}),
        (1, "answer_par", {"unit": unit, "count": rng.randint(0, len(crew) + 1), "missing": (some or [])[:1]}),
        (1, "answer_division", {"division": rng.choice([*DIVISIONS, None]), "count": rng.randint(1, 6)}),
        (1, rng.choice(["call_unit", "request_location"]), {"unit": unit}),
        (1, "report_location", {"unit": unit, "location": "hall"}),
        (1, "declare_mayday", rng.choice([{}, {"unit": unit}, {"member": person}])),
        (1, "update_mayday", {"mayday": mayday or "none", **rng.choice([{"unit": unit}, {"member": person}])}),
        (1, "report_missing", {"member": person}),
        (8, "locate_member", {"member": rng.choice([*lost, person]), "mayday": rng.choice([mayday, None])}),
        (1, "evacuate", rng.choice([{}, {"units": [unit]}, {"members": [person]}])),
        (1, "confirm_evacuation", {"unit": unit}),
        (1, "end_evacuation", {}),
        (1, "set_strategy", {"strategy": rng.choice(["offensive", "defensive"])}),
        (1, "report_hazard", {"hazard": "collapse"}),
        (4, "correct", {"seq": rng.randint(max(1, incident.seq - 25), incident.seq)}),
    ]
    _, name, fields = rng.choices(choices, [weight for weight, _, _ in choices])[0]
    return name, fields


def random_fire(seed, steps):
    """Yields the fire after each command, whether it was taken or refused, and then while it is wound up."""
    rng = random.Random(seed)
    fire = Fire(rng.choice(PROFILES))
    for _ in range(steps):
        fire.until(fire.now + timedelta(seconds=rng.choice([0, 1, 5, 20, 70])))
        yield fire
        name, fields = random_command(rng, fire.incident)
        if rng.random() < 0.15:
            fields["at"] = fire.now - timedelta(seconds=rng.randint(1, 200))
        with contextlib.suppress(Refusal):
            getattr(fire, name)(**fields)
        yield fire
    while fire.incident.closed_at is None:
        try:
            fire.close()
        except Refusal:
            _account_for_someone(rng, fire)
        yield fire


def _account_for_someone(rng, fire):
    """One of the steps that stand between this fire and its close. There must always be one."""
    incident = fire.incident
    people = incident.members_on_scene()
    steps = [("exit", {"unit": m.unit, "members": [m.id]}) for m in people if m.inside]
    steps += [("locate_member", {"member": m.id}) for m in people if incident.may_be_lost(m)]
    steps += [
        ("report_location", {"unit": u.id, "location": "yard"})
        for u in incident.units_on_scene()
        if u.silence and u.silence.not_responding_at
    ]
    for mayday in incident.maydays.values():
        found = {"member": mayday.member or people[0].id, "mayday": mayday.id} if people else None
        steps.append(("locate_member", found) if found else ("check_in", {"members": [{"name": "The caller"}]}))
    name, fields = rng.choice(steps)
    getattr(fire, name)(**fields)
