"""Units and members as the board shows them."""

from msgspec.structs import asdict

from parboard.messages.live import Air
from parboard.messages.people import Person
from parboard.messages.policy import Colour, Policy, TagHolder
from parboard.rules.silence import next_attempt_at
from parboard.rules.state import Absence, Incident, Member, Unit
from parboard_board.view.shape import (
    AirView,
    MarkerView,
    MemberView,
    MissingView,
    OtherIncident,
    PassportView,
    SilenceView,
    UnitView,
)


def air_view(air: Air, stale: bool) -> AirView:
    view = AirView(**asdict(air), stale=stale)
    if stale and view.link == "linked":
        view.link = None
    return view


def passport_view(unit: Unit, policy: Policy) -> PassportView:
    return PassportView(**asdict(unit.passport), colour=policy.passport_colours.get(unit.passport.kind))


def inside_count(incident: Incident, unit: Unit) -> int:
    """Someone missing whom nobody can name counts as inside, once, even after the whole crew is marked out."""
    inside = {member.id for member in incident.crew(unit) if member.inside}
    if unit.absence is None:
        return len(inside)
    already_counted = len(inside.intersection(unit.absence.candidates))
    return len(inside) + max(0, unit.absence.unnamed - already_counted)


def unit_view(incident: Incident, unit: Unit) -> UnitView:
    return UnitView(
        id=unit.id,
        agency=unit.agency,
        passport=passport_view(unit, incident.policy),
        team_of=unit.team_of,
        members=list(unit.members),
        crew_known=unit.crew_known,
        checked_in_at=unit.since,
        place=unit.place,
        placed_at=unit.placed_at,
        division=unit.division,
        transit_from=unit.transit_from,
        transit_overdue=unit.transit_overdue,
        location=unit.location,
        located_at=unit.located_at,
        task=unit.task,
        hazard_zone=unit.hazard_zone,
        inside_count=inside_count(incident, unit),
        rescue=unit.rescue,
        silence=_silence_view(incident, unit),
        lost_anyone=incident.has_lost_anyone(unit),
        missing=_missing_view(unit.absence),
        surplus=unit.surplus,
        marker=MarkerView(unit.marker.floor, unit.marker.x, unit.marker.y) if unit.marker else None,
    )


def member_view(incident: Incident, member: Member, air: AirView | None, others: list[Incident]) -> MemberView:
    person = member.person
    way_in = member.moves[-1] if member.inside and member.moves else None
    return MemberView(
        id=person.id,
        name=person.name,
        rank=person.rank,
        agency=person.agency,
        role=person.role,
        interior=person.interior,
        certifications=person.certifications,
        temporary=person.temporary,
        unnamed=person.unnamed,
        whole_crew=member.whole_crew,
        tag_colour=tag_colour(person, incident.policy),
        unit=member.unit,
        seat=member.seat,
        checked_in_at=member.checked_in_at,
        in_hazard_zone=member.inside,
        on_air=way_in.on_air if way_in else False,
        entry_point=way_in.entry_point if way_in else None,
        entered_at=member.entered_at,
        exited_at=member.exited_at,
        lost=incident.is_lost(member),
        missing=_missing_view(member.absence),
        evacuation=member.evacuation,
        evacuation_at=member.evacuation_at,
        evacuation_overdue=member.evacuation_overdue,
        rested_at=member.rested_at,
        rehab_due=member.rehab_due,
        pack=member.pack,
        cylinder=member.cylinder,
        air=air,
        also_on=[OtherIncident(other.id, other.name) for other in others if _is_on(other, person)],
    )


def _is_on(incident: Incident, person: Person) -> bool:
    # Ids made up at check-in mean something on one incident only, and so does an id typed in with another name.
    if person.temporary or person.unnamed:
        return False
    member = incident.members.get(person.id)
    return member is not None and not member.released and member.person.name == person.name


def tag_colour(person: Person, policy: Policy) -> Colour | None:
    """A limit on what someone may do shows before their role does."""
    holders: tuple[tuple[TagHolder, bool], ...] = (
        ("exterior", not person.interior and person.role in ("officer", "firefighter")),
        ("temporary", person.temporary and person.role != "visitor"),
        (person.role, True),
        ("officer", person.role == "safety_officer"),
    )
    return next((policy.tag_colours[tag] for tag, applies in holders if applies and tag in policy.tag_colours), None)


def _missing_view(absence: Absence | None) -> MissingView | None:
    if absence is None:
        return None
    return MissingView(
        since=absence.since, location=absence.location, unnamed=absence.unnamed, candidates=list(absence.candidates)
    )


def _silence_view(incident: Incident, unit: Unit) -> SilenceView | None:
    if unit.silence is None:
        return None
    return SilenceView(
        asked_at=unit.silence.asked_at,
        called_at=list(unit.silence.attempts),
        next_attempt_at=next_attempt_at(incident, unit),
        not_responding_at=unit.silence.not_responding_at,
        unit_missing=unit.silence.missing,
    )
