"""Medical notes, which are read only through an open incident and never without a trace."""

import structlog
from msgspec import Struct

from parboard.messages.requests import Refusal
from parboard.messages.settings import RosterMember
from parboard.rules.directory import Resources
from parboard.rules.guests import district_of_member
from parboard.rules.lookup import same
from parboard_board.api.auditing import audit
from parboard_board.api.path_text import name_in_path
from parboard_board.api.routing import CARERS, Call, Routes

log = structlog.get_logger()

routes = Routes()


class MedicalNotes(Struct):
    """`medical_notes` is null if the roster has none for this person."""

    member: str
    name: str
    medical_notes: str | None


@routes.add("GET", "/incidents/{incident}/members/{member_id}/medical-notes", CARERS)
async def get_medical_notes(call: Call) -> MedicalNotes:
    """The medical notes of someone on an open incident. Each look is in the audit trail before it is answered."""
    incident = call.log.incident
    member = incident.members.get(name_in_path(call, "member_id"))
    if member is None:
        raise Refusal("member_not_found", "The incident has nobody with that `member_id`.", 404)
    if incident.closed_at:
        raise Refusal("incident_closed", f"{incident.name} is closed, so it shows no medical notes.")
    guest = district_of_member(incident, member.id)
    if call.is_guest and guest != call.token.district:
        raise Refusal("forbidden", "A guest may read the medical notes of its own people only.", 403)
    resources = call.backend.region.directory.of(guest or call.district)
    listed = resources.members.get(member.id.removeprefix(f"{member.person.agency} ") if guest else member.id)
    # Badge numbers repeat between agencies, and someone else's allergies are worse than none.
    notes = _notes_of(resources, listed) if listed and same(listed.name, member.person.name) else None
    await audit(call, "get_medical_notes", incident=incident.id, member_id=member.id, name=member.person.name)
    log.info(
        "medical_notes_read",
        district=call.district,
        incident=incident.id,
        member=member.id,
        by=call.token.name,
        role=call.token.role,
        token_id=call.token.id,
    )
    return MedicalNotes(member.id, member.person.name, notes)


def _notes_of(resources: Resources, listed: RosterMember) -> str | None:
    """Either agency may hold the notes of someone whom both list."""
    main = listed.same_as or listed.id
    notes = (m.medical_notes for m in resources.members.values() if main in (m.id, m.same_as))
    return "\n".join(dict.fromkeys(filter(None, notes))) or None
