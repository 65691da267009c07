"""Every operation in the OpenAPI document, tried with every kind of token against a table written by hand."""

import asyncio
import re

from tests.support.api import Api, new_district

ROLES = ("admin", "command", "accountability", "dispatch", "viewer")

# Who may use each route. A `+` marks one that a tablet which joined the incident may use too, given the role.
TABLE = {
    "open": """
        GET /openapi.json, POST /session, DELETE /session""",
    "admin command accountability dispatch viewer": """
        +GET /session, +GET /districts, GET /policy-profiles, GET D, +GET D/incidents, GET D/past-incidents,
        +GET D/members, +GET D/units, +GET D/riding-list, +GET D/stations, GET D/packs, GET D/name-tags,
        GET D/passports, +GET I, +GET I/live, +GET I/events, +GET I/readings, +GET I/snapshot, GET I/replay,
        GET I/report, GET I/ics/201, GET I/ics/211, GET I/ics/214, GET I/events.csv, GET I/members.csv,
        GET I/readings.csv, GET I/export.json, GET I/neris""",
    "admin command accountability dispatch": """
        POST D/incidents, +POST I/commands, +POST /alerts/{alert}/acknowledge""",
    "admin command accountability": """
        GET D/exposure, GET D/exposure.csv, POST D/packs/*/tag, +GET D/name-tags/*, POST D/stations/*/check,
        PUT D/riding-list/units/*, PUT D/riding-list/members/*, DELETE D/riding-list/members/*, DELETE D/riding-list,
        POST I/join-links, GET I/join-links, DELETE I/join-links/*""",
    "command accountability": """
        +GET I/members/*/medical-notes""",
    "admin": """
        PUT D, GET D/audit, POST D/tokens, GET D/tokens, DELETE D/tokens/*, POST D/sign-in-links, POST D/roster,
        PUT D/members/*, DELETE D/members/*, PUT D/members/*/link, PUT D/units/*, DELETE D/units/*,
        PUT D/packs/*, DELETE D/packs/*, PUT D/stations/*,
        POST D/webhooks, GET D/webhooks, PUT D/webhooks/*, DELETE D/webhooks/*, POST D/webhooks/*/rotate,
        POST D/webhooks/*/test, POST D/webhooks/*/resend, GET D/webhooks/*/deliveries""",
    "regional-admin": """
        POST /region/tokens, GET /region/tokens, DELETE /region/tokens/*, GET /region/audit""",
}
ROWS = [(row.strip(), roles.split()) for roles, rows in TABLE.items() for row in rows.split(",")]
ALLOWED = {row.lstrip("+"): roles for row, roles in ROWS}
JOINED = {row[1:] for row, _ in ROWS if row.startswith("+")}


def short(path):
    path = path.replace("/districts/{district}", "D").replace("/incidents/{incident}", "I")
    return re.sub(r"\{(?!alert)\w+\}", "*", path)


def expected(route, holder, role):
    target = route.split()[1]
    if ALLOWED[route] == ["open"]:
        return "admitted"
    if holder in ("nobody", "revoked"):
        return 401
    if role == "station":
        return 403
    if holder == "other district" and target.startswith(("D", "I", "/alerts")):
        return 404
    if holder == "joined elsewhere" and target.startswith(("I", "/alerts")):
        return 404
    if holder.startswith("joined") and route not in JOINED:
        return 403
    return "admitted" if role in ALLOWED[route] or f"{holder}-{role}" in ALLOWED[route] else 403


async def test_every_route_admits_exactly_whom_the_table_says(stack, district):
    api, other = district.api, await new_district(stack)
    incident, second = await district.open_incident(), await district.open_incident()
    await incident.command("declare_mayday")
    ids = {"district": district.id, "incident": incident.id, "alert": (await incident.alert("mayday"))["id"]}
    paths = (await api.get("/openapi.json"))["paths"]
    routes = {f"{method.upper()} {short(path)}": path for path in paths for method in paths[path]}
    assert sorted(routes) == sorted(row.lstrip("+") for row, _ in ROWS), "Decide who may use it, and add it to TABLE."

    async def joined(which, role):
        made = await api.post(f"{which.path}/join-links", {"name": "Tablet", "role": role, "board_url": api.url})
        return made["link"].partition("#")[2]

    revoked = await api.post(f"{district.path}/tokens", {"name": "Gone", "role": "admin"})
    await api.delete(f"{district.path}/tokens/{revoked['id']}")
    tokens = {("nobody", None): None, ("revoked", "admin"): revoked["token"]}
    tokens |= {("own", role): await district.token(role) for role in (*ROLES, "station")}
    tokens |= {("other district", role): await other.token(role) for role in ("admin", "command", "viewer")}
    tokens |= {("joined", role): await joined(incident, role) for role in ("command", "viewer")}
    tokens["joined elsewhere", "command"] = await joined(second, "command")
    for role in ("admin", "viewer"):
        tokens["regional", role] = (await api.post("/region/tokens", {"name": "County", "role": role}))["token"]

    async def outcome(route, token):
        path = re.sub(r"\{(\w+)\}", lambda name: ids.get(name[1], "x"), routes[route])
        # The query is checked straight after access, so its refusal shows admission and no handler runs.
        reply = await Api(api.url, token).send(route.split()[0], f"{path}?probe=1")
        return "admitted" if reply.status == 422 and b"probe" in reply.body else reply.status

    for (holder, role), token in tokens.items():
        found = dict(zip(routes, await asyncio.gather(*(outcome(route, token) for route in routes)), strict=True))
        assert found == {route: expected(route, holder, role) for route in routes}, (holder, role)
