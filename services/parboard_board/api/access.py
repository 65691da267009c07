"""Who may do what. Every route passes through `admit`, which works from its roles and its path alone."""

import re
import time
from collections.abc import Awaitable, Callable

from aiohttp import web

from parboard.messages.entry import NO_DISTRICT
from parboard.messages.fields import DISTRICT_ID_PATTERN
from parboard.messages.requests import Refusal
from parboard.messages.settings import Token
from parboard.rules.guests import owners
from parboard.rules.log import IncidentLog
from parboard.runtime import clock
from parboard.runtime.http import bearer_token, client_address
from parboard_board.api.joining import confine
from parboard_board.api.routing import READERS, Call, Roles, Route
from parboard_board.backend import Backend

SESSION_COOKIE = "parboard_session"
# Besides what every role may read. Each of these keeps a guest to its own people.
GUEST_ROUTES = ("give_command", "get_medical_notes")
INCIDENT_ID_PATTERN = r"[A-Za-z0-9_-]{1,64}"


async def admit(route: Route, call: Call) -> None:
    request = call.request
    if bearer_token(request) is None and (route.method != "GET" or route.is_websocket):
        _require_same_origin(request)
    if route.roles == "open":
        return
    call.token = await authenticate(call.backend, request, presented_secret(request))
    if route.method == "GET":
        call.caught_up = await call.backend.catch_up()
    # What belongs to another district is a 404 whatever the role, so a 403 gives nothing away.
    if route.is_regional:
        if call.token.district != NO_DISTRICT:
            raise Refusal("forbidden", "This takes a regional token, and yours is one district's.", 403)
        call.district = NO_DISTRICT
    elif route.parameters:
        scope = route.parameters[0]
        await _RESOLVERS[scope](route, call, request.match_info[scope])
    confine(route, call)
    require_role(call.token, route.roles, "do this")


def require_guarded(route: Route) -> None:
    """Stops the service from starting with a route whose path `admit` could not tie to a district."""
    scopes = [name for name in route.parameters if name in _RESOLVERS]
    if route.is_regional and route.roles != "open" and not scopes:
        return
    if route.parameters and (route.roles == "open" or scopes != route.parameters[:1]):
        raise ValueError(f"{route.path} needs roles, and exactly one of {list(_RESOLVERS)} as its first parameter.")


def presented_secret(request: web.Request) -> str | None:
    bearer = bearer_token(request)
    return request.cookies.get(SESSION_COOKIE) if bearer is None else bearer


async def authenticate(backend: Backend, request: web.Request, secret: str | None) -> Token:
    if not secret:
        raise Refusal("unauthorized", "Sign in, or send `Authorization: Bearer TOKEN`.", 401)
    directory = backend.region.directory
    token = directory.authenticate(secret, clock.now())
    if token is None and await backend.catch_up():
        token = directory.authenticate(secret, clock.now())
    if token is None:
        if not directory.was_issued(secret):
            backend.sign_in_limit.note_failure(client_address(request), time.monotonic())
        raise Refusal("unauthorized", "The token is unknown, revoked or expired.", 401)
    if backend.region.has_ended(token):
        raise Refusal("unauthorized", "This link was for one incident, which has closed.", 401)
    require_role(token, READERS, "use the board")
    return token


def require_role(token: Token, roles: Roles, action: str) -> None:
    if token.role not in roles:
        raise Refusal("forbidden", f"The {token.role} role may not {action}. That takes {' or '.join(roles)}.", 403)


def reaches(token: Token, district: str) -> bool:
    return token.district in (district, NO_DISTRICT)


def _require_same_origin(request: web.Request) -> None:
    """A browser attaches the cookie to another site's requests too, but always says whose they are."""
    origin = request.headers.get("Origin")
    if origin is None:
        same = request.headers.get("Sec-Fetch-Site", "none") in ("none", "same-origin")
    else:
        same = origin.lower() in (f"http://{request.host.lower()}", f"https://{request.host.lower()}")
    if not same:
        raise Refusal("wrong_origin", "The `Origin` header is not this server. Other sites must send a token.", 403)


def _not_found(what: str, name: str) -> Refusal:
    return Refusal(f"{what}_not_found", f"There is no {what} {name[:80]!r}.", 404)


async def _resolve_district(route: Route, call: Call, district: str) -> None:
    if not re.match(DISTRICT_ID_PATTERN, district):
        raise Refusal("invalid_field", "`district` must be 1 to 40 letters, digits, hyphens or underscores.", 422)
    districts = call.backend.region.directory.districts
    if not reaches(call.token, district):
        raise _not_found("district", district)
    if district not in districts:
        await call.backend.journal.catch_up()
    if district not in districts and not (route.creates_district and call.token.district == NO_DISTRICT):
        raise _not_found("district", district)
    call.district = district


async def _resolve_incident(route: Route, call: Call, incident_id: str) -> None:
    log = await _find_log(call.backend, incident_id) if re.fullmatch(INCIDENT_ID_PATTERN, incident_id) else None
    if log and not reaches(call.token, log.incident.district):
        # An invitation may have been given or withdrawn a moment ago.
        await call.backend.catch_up()
    if log is None or not (reaches(call.token, log.incident.district) or call.token.district in log.incident.guests):
        raise _not_found("incident", incident_id)
    call.log, call.district = log, log.incident.district
    if call.is_guest and not (route.name in GUEST_ROUTES or (route.method == "GET" and route.roles == READERS)):
        raise Refusal("forbidden", "Your district is a guest on this incident. Ask its command to do this.", 403)


async def _find_log(backend: Backend, incident_id: str) -> IncidentLog | None:
    logs = backend.region.logs.by_id
    caught_up = incident_id in logs or await backend.catch_up()
    if incident_id in logs:
        return logs[incident_id]
    commits = await backend.record.commits(incident_id)
    if not caught_up:
        # An incident that this replica has yet to hear of is neither missing nor retired.
        await backend.journal.catch_up()
    return logs.get(incident_id) or (IncidentLog.of(commits) if commits else None)


async def _resolve_alert(_: Route, call: Call, alert_id: str) -> None:
    alerts = call.backend.region.alerts
    if alerts.scope_of(alert_id) is None:
        await call.backend.journal.catch_up()
    scope = alerts.scope_of(alert_id)
    if scope is None:
        raise _not_found("alert", alert_id)
    if not reaches(call.token, scope[0]):
        log = call.backend.region.logs.by_id.get(scope[1])
        if log is None or call.token.district not in log.incident.guests:
            raise _not_found("alert", alert_id)
        alert = next((each for each in alerts.open_in(*scope) if each.id == alert_id), None)
        if alert and call.token.district not in owners(log.incident, alert):
            raise Refusal("forbidden", "A guest may acknowledge only alerts about its own people and units.", 403)
    call.district = scope[0]


_RESOLVERS: dict[str, Callable[[Route, Call, str], Awaitable[None]]] = {
    "district": _resolve_district,
    "incident": _resolve_incident,
    "alert": _resolve_alert,
}
