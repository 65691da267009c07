"""What a tablet that joined one incident may do: what the board page needs. Any other route refuses it."""

from parboard.messages.entry import NO_INCIDENT
from parboard.messages.requests import Refusal
from parboard_board.api.routing import Call, Route

BOARD_ROUTES = frozenset(
    {
        "get_session", "list_districts", "list_incidents",
        "get_board", "watch_board", "give_command", "acknowledge_alert", "list_events", "list_readings",
        "list_members", "list_units", "get_riding_list", "read_name_tag", "list_stations",
        "get_medical_notes", "print_snapshot",
    }
)  # fmt: skip


def confine(route: Route, call: Call) -> None:
    joined, named = call.token.incident, call.request.match_info
    if joined is None:
        return
    if named.get("incident", joined) != joined:
        raise Refusal("incident_not_found", f"There is no incident {named['incident'][:80]!r}.", 404)
    scope = call.backend.region.alerts.scope_of(named["alert"]) if "alert" in named else None
    # The district's own alerts show on every board, so every board can acknowledge them.
    if scope and scope[1] not in (joined, NO_INCIDENT):
        raise Refusal("alert_not_found", f"There is no alert {named['alert'][:80]!r}.", 404)
    if route.name not in BOARD_ROUTES:
        raise Refusal("forbidden", "This device joined one incident, and may only work its board.", 403)
