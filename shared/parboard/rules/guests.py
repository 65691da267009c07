"""What on an incident belongs to which invited district.

A guest's units and badges take its agency's name, as in `County E1`. Its packs, stations and webhooks take its
district's id, as in `county/P1`, which is the same on every incident and can be split off again.
"""

from parboard.messages.alerts import Alert
from parboard.rules.lookup import same
from parboard.rules.state import Incident


def guest_named(incident: Incident, agency: str | None) -> str | None:
    """The id of the invited district that has this name or id."""
    return next((guest for guest, name in incident.guests.items() if same(agency, name) or same(agency, guest)), None)


def lent_id(district: str, own_id: str) -> str:
    return f"{district}/{own_id}"


def own_id(district: str, lent: str) -> str | None:
    """None if it is not that district's."""
    owner, _, rest = lent.partition("/")
    return rest if rest and owner == district else None


def lender(incident: Incident, equipment: str | None) -> str | None:
    return next((guest for guest in incident.guests if own_id(guest, equipment or "")), None)


def district_of_unit(incident: Incident, unit: str | None) -> str | None:
    return guest_named(incident, incident.units[unit].agency) if unit in incident.units else None


def district_of_member(incident: Incident, member: str | None) -> str | None:
    return guest_named(incident, incident.members[member].person.agency) if member in incident.members else None


def owners(incident: Incident, alert: Alert) -> set[str]:
    """The guests whose member, unit, pack or station the alert is about."""
    found = {
        district_of_member(incident, alert.member),
        district_of_unit(incident, alert.unit),
        lender(incident, alert.pack),
        # A station is only the messenger of an alert about a pack.
        None if alert.pack else lender(incident, alert.station),
    }
    return {guest for guest in found if guest}


def concerned(incident: Incident, alert: Alert) -> set[str]:
    """The guests whose dispatch is told: the owners, and those with anyone under the evacuation that it announces."""
    order = incident.evacuations.get(alert.key.removeprefix("evacuation/"))
    if order is None:
        return owners(incident, alert)
    if order.everyone:
        return set(incident.guests)
    return {guest for member in order.members if (guest := district_of_member(incident, member))}
