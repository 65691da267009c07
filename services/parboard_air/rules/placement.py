"""Where a pack belongs: which incident, on whom, and with what cylinder."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from datetime import timedelta

from parboard.cylinders import Cylinder, cylinder_named
from parboard.messages.entry import NO_INCIDENT
from parboard.messages.policy import Policy
from parboard.messages.settings import RegisteredPack
from parboard.rules.state import Incident, Member

LOSS_NOTICED_WITHIN = timedelta(minutes=5)


@dataclass(slots=True)
class Placement:
    """Worked out again after each commit, since a correction replaces the incident and its members."""

    policy: Policy
    cylinder: Cylinder
    incident: Incident | None = None
    wearer: Member | None = None
    repeater: bool = False
    exit_in_doubt: bool = False
    scope: str = field(init=False)
    # A pack that nobody wears is neither inside nor outside: it could be anywhere.
    inside: bool = False
    outside: bool = False
    entered_at: float = 0.0
    # Someone who was never shown going in has not come out, and may have gone in unrecorded.
    came_out_at: float | None = None
    located: bool = False  # the wearer's crew has said where it is since they went in
    stay: tuple[str, bool, float] | None = None  # changes with the wearer, and when they go in or come out

    def __post_init__(self) -> None:
        incident, wearer = self.incident, self.wearer
        self.scope = incident.id if incident else NO_INCIDENT
        if not (incident and wearer):
            return
        self.inside = wearer.inside or incident.is_lost(wearer)
        self.outside = not (self.inside or self.exit_in_doubt)
        self.entered_at = wearer.entered_at.timestamp() if wearer.entered_at else 0.0
        self.came_out_at = wearer.exited_at.timestamp() if self.outside and wearer.exited_at else None
        located_at = incident.units[wearer.unit].located_at
        self.located = located_at is not None and located_at.timestamp() > self.entered_at
        self.stay = (wearer.id, self.inside, self.entered_at)


def exits_in_doubt(incident: Incident) -> set[str]:
    """Those who are shown outside only because their whole crew was, at about the time that it lost someone."""
    losses = [([each.id], each.absence.since) for each in incident.members.values() if each.absence]
    losses += [(unit.absence.candidates, unit.absence.since) for unit in incident.units.values() if unit.absence]
    for mayday in incident.maydays.values():
        crew = incident.units[mayday.unit].members if mayday.unit else []
        losses.append(([mayday.member] if mayday.member else crew, mayday.declared_at))
    return {
        member.id
        for ids, lost_at in losses
        for member in map(incident.members.__getitem__, ids)
        if member.exited_at and member.moves[-1].with_crew and lost_at <= member.exited_at + LOSS_NOTICED_WITHIN
    }


def place(
    pack: str,
    station: str,
    incidents: Collection[Incident],
    district_policy: Policy,
    registered: RegisteredPack | None,
    in_doubt: Mapping[str, set[str]],
) -> Placement:
    """`incidents` are the district's open ones, and `in_doubt` has the `exits_in_doubt` of each."""
    worn = [(each, each.members[each.packs[pack]]) for each in incidents if pack in each.packs]
    incident, wearer = max(
        (pair for pair in worn if not pair[1].released),
        key=lambda pair: pair[1].pack_since or pair[1].checked_in_at,
        default=(None, None),
    )
    incident = incident or incident_of(station, incidents)
    policy = incident.policy if incident else district_policy
    name = (wearer and wearer.cylinder) or (registered and registered.cylinder) or policy.default_cylinder
    cylinder = cylinder_named(name, policy, registered.low_air_psi if registered else None)
    doubted = bool(incident and wearer and wearer.id in in_doubt[incident.id])
    return Placement(policy, cylinder, incident, wearer, bool(registered and registered.repeater), doubted)


def incident_of(station: str, incidents: Collection[Incident]) -> Incident | None:
    attached = (incident for incident in incidents if station in incident.stations)
    return max(attached, key=lambda incident: incident.opened_at, default=None)
