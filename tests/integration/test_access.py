"""Who may do what. The first tests walk the route table, so a new route is covered the day that it is added."""

import pytest

from parboard_board.api.routes import ROUTES
from parboard_board.pages import STATIC
from tests.support.api import Api, fetch, new_district

GUARDED = [route for route in ROUTES if route.roles != "open"]

needs_pages = pytest.mark.skipif(not (STATIC / "index.html").exists(), reason="Build the pages with `make run`.")


@pytest.fixture
async def incident(district):
    return await district.open_incident()


@pytest.fixture
async def path_of(district, incident):
    await incident.command("declare_mayday")
    ids = {"district": district.id, "incident": incident.id, "alert": (await incident.alert("mayday"))["id"]}
    return lambda route: route.path.format_map(dict.fromkeys(route.parameters, "x") | ids)


async def statuses(api, routes, path_of):
    return {route.name: (await api.send(route.method, path_of(route))).status for route in routes}


def test_only_signing_in_and_out_and_the_openapi_document_are_open():
    assert {route.name for route in ROUTES if route.roles == "open"} == {"sign_in", "sign_out", "get_openapi"}


async def test_every_route_refuses_a_stranger_and_a_station(stack, district, path_of):
    for token, status in ((None, 401), ("pb_unknown", 401), (await district.token("station"), 403)):
        found = await statuses(Api(stack.board_url, token), GUARDED, path_of)

        assert found == dict.fromkeys(found, status)


async def test_everything_of_another_district_is_not_found(stack, path_of):
    other = await new_district(stack)
    for role in ("admin", "viewer"):
        api = await other.api_as(role)
        found = await statuses(api, [route for route in GUARDED if route.parameters], path_of)

        assert found == dict.fromkeys(found, 404)
        assert [district["id"] for district in (await api.get("/districts"))["districts"]] == [other.id]


async def test_each_role_is_refused_exactly_the_routes_that_are_not_its_own(district, path_of):
    settings = {"put_district", "create_token", "list_tokens", "revoke_token"}
    settings |= {"create_webhook", "list_webhooks", "remove_webhook"}
    writes = {route.name for route in GUARDED if route.method != "GET"}

    for role in ("admin", "command", "accountability", "dispatch", "viewer"):
        found = await statuses(await district.api_as(role), GUARDED, path_of)
        refused = {name for name, status in found.items() if status == 403}

        assert refused == {route.name for route in GUARDED if role not in route.roles}
        assert refused >= {"admin": set(), "viewer": settings | writes}.get(role, settings)


async def test_only_a_regional_admin_creates_a_district(district):
    admin = await district.api_as("admin")

    assert (await admin.send("PUT", f"{district.path}-new", json={"name": "New"})).status == 404
    assert (await admin.put(district.path, {"name": "Renamed"}))["name"] == "Renamed"


async def test_dispatch_sends_units_and_declares_maydays_and_gives_no_other_command(district):
    dispatch = await district.api_as("dispatch")
    opened = await dispatch.post(f"{district.path}/incidents", {"name": "Elm Street"})

    async def status(**command):
        return (await dispatch.send("POST", f"/incidents/{opened['id']}/commands", json=command)).status

    assert await status(type="dispatch_unit", unit="E23") == 200
    assert await status(type="declare_mayday") == 200
    assert await status(type="update_mayday", mayday="1") == 403
    assert await status(type="correct", seq=2) == 403
    assert await status(type="evacuate") == 403


async def sign_in(stack, token):
    reply = await Api(stack.board_url, None).send("POST", "/session", json={"token": token})
    return reply, {"Cookie": reply.headers.get("Set-Cookie", "").partition(";")[0]}


async def test_signing_in_sets_a_cookie_that_scripts_cannot_read(stack, district):
    browser = Api(stack.board_url, None)
    reply, cookie = await sign_in(stack, await district.token("command", "Chief"))

    assert "HttpOnly" in reply.headers["Set-Cookie"] and "SameSite=Lax" in reply.headers["Set-Cookie"]
    session = await browser.get("/session", headers=cookie)
    assert (session["name"], session["role"], session["district"]) == ("Chief", "command", district.id)
    assert "Max-Age=0" in (await browser.send("DELETE", "/session", headers=cookie)).headers["Set-Cookie"]
    for token, status in (("pb_unknown", 401), (await district.token("station"), 403)):
        reply, cookie = await sign_in(stack, token)
        assert (reply.status, cookie) == (status, {"Cookie": ""})


async def test_a_cookie_writes_and_watches_only_from_our_own_pages(stack, district, incident):
    browser = Api(stack.board_url, None)
    _, cookie = await sign_in(stack, await district.token("command"))
    commands, note = f"{incident.path}/commands", {"type": "log_note", "text": "Wind from the north"}
    ours = cookie | {"Origin": stack.board_url}

    for foreign in ({"Origin": stack.ingest_url}, {"Origin": "null"}, {"Sec-Fetch-Site": "same-site"}):
        for method, path in (("POST", commands), ("GET", f"{incident.path}/live"), ("POST", "/session")):
            reply = await browser.send(method, path, headers=cookie | foreign)
            assert (reply.status, reply.json()["code"]) == (403, "wrong_origin")
    assert (await browser.send("POST", commands, json=note, headers=ours)).status == 200
    async with browser.live(incident.id, ours) as socket:
        assert (await socket.receive_json())["type"] == "board"


@needs_pages
async def test_pages_need_a_sign_in_except_the_one_that_gives_it(stack, district, incident):
    _, cookie = await sign_in(stack, await district.token("viewer"))
    script = next(STATIC.glob("*.js")).name

    for path in ("/", incident.path, "/anything/else"):
        signed_out, signed_in = [await fetch("GET", stack.board_url + path, headers=each) for each in ({}, cookie)]
        assert (signed_out.status, signed_in.status) == (401, 200)
        assert signed_out.body == signed_in.body == (STATIC / "index.html").read_bytes()
        assert "default-src 'none'" in signed_in.headers["Content-Security-Policy"]
    for path in ("/signin", f"/static/{script}", "/healthz", "/readyz", "/api/v1/openapi.json"):
        assert (await fetch("GET", stack.board_url + path)).status == 200
