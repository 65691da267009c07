"""Where a pack belongs: which incident, on whom, and with what cylinder."""

from collections.abc import Collection
from dataclasses import dataclass, field

from parboard.cylinders import Cylinder, cylinder_named
from parboard.messages.entry import NO_INCIDENT
from parboard.messages.policy import Policy
from parboard.messages.settings import RegisteredPack
from parboard.rules.state import Incident, Member


@dataclass(slots=True)
class Placement:
    """Worked out again after each commit, since a correction replaces the incident and its members."""

    policy: Policy
    cylinder: Cylinder
    incident: Incident | None = None
    wearer: Member | None = None
    repeater: bool = False
    scope: str = field(init=False)
    # A pack that nobody wears is neither inside nor outside: it could be anywhere.
    inside: bool = field(init=False)
    outside: bool = field(init=False)
    entered_at: float = field(init=False)

    def __post_init__(self) -> None:
        self.scope = self.incident.id if self.incident else NO_INCIDENT
        lost = bool(self.incident and self.wearer and self.incident.is_lost(self.wearer))
        self.inside = self.wearer is not None and (self.wearer.inside or lost)
        self.outside = self.wearer is not None and not self.inside
        self.entered_at = self.wearer.entered_at.timestamp() if self.wearer and self.wearer.entered_at else 0.0

    @property
    def came_out_at(self) -> float | None:
        """Someone who was never shown going in has not come out, and may have gone in unrecorded."""
        return self.wearer.exited_at.timestamp() if self.outside and self.wearer and self.wearer.exited_at else None


def place(
    pack: str, station: str, incidents: Collection[Incident], district_policy: Policy, registered: RegisteredPack | None
) -> Placement:
    """`incidents` are the district's open ones."""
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
    return Placement(policy, cylinder, incident, wearer, repeater=bool(registered and registered.repeater))


def incident_of(station: str, incidents: Collection[Incident]) -> Incident | None:
    attached = (incident for incident in incidents if is_attached(station, incident))
    return max(attached, key=lambda incident: incident.opened_at, default=None)


def is_attached(station: str, incident: Incident) -> bool:
    return incident.stations.get(station) == incident.district
