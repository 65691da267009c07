"""Regional tokens, joining, the audit trail and cookies. `test_route_access` has who may use each route."""

import asyncio

import pytest

from parboard_board.pages import STATIC
from tests.support.api import Api, fetch, new_district

needs_pages = pytest.mark.skipif(not (STATIC / "index.html").exists(), reason="Build the pages with `make run`.")


@pytest.fixture
async def incident(district):
    return await district.open_incident()


async def test_a_district_is_listed_only_to_itself_and_to_a_regional_token_until_that_is_revoked(stack, district):
    other = await new_district(stack)
    made = await district.api.post("/region/tokens", {"name": "County", "role": "viewer"})
    county = Api(stack.board_url, made["token"])

    assert [each["id"] for each in (await (await other.api_as("admin")).get("/districts"))["districts"]] == [other.id]
    assert {district.id, other.id} <= {each["id"] for each in (await county.get("/districts"))["districts"]}
    assert made["id"] in [each["id"] for each in (await district.api.get("/region/tokens"))["tokens"]]
    await district.api.delete(f"/region/tokens/{made['id']}")
    assert (await county.send("GET", "/districts")).status == 401
    assert (await district.api.send("DELETE", "/region/tokens/admin")).status == 409


async def test_a_tablet_joins_one_incident_in_no_higher_a_role_until_it_closes(stack, district, incident):
    await district.open_incident()
    officer, links = await district.api_as("accountability"), f"{incident.path}/join-links"
    body = {"name": "Tablet", "role": "accountability", "board_url": stack.board_url}
    assert (await officer.send("POST", links, json=body | {"role": "command"})).status == 403
    kept, revoked = await officer.post(links, body), await officer.post(links, body)
    tablet, lost = (Api(stack.board_url, made["link"].partition("#")[2]) for made in (kept, revoked))
    await officer.delete(f"{links}/{revoked['id']}")

    assert (await lost.send("GET", incident.path)).status == 401
    assert [each["id"] for each in (await tablet.get(f"{district.path}/incidents"))["incidents"]] == [incident.id]
    async with tablet.live(incident.id) as socket, asyncio.timeout(20):
        await incident.command("close")
        async for _ in socket:
            pass
        assert socket.close_code == 1008
    assert (await tablet.send("GET", incident.path)).status == 401
    assert (await officer.send("POST", links, json=body)).status == 409


async def test_the_audit_trail_pages_through_admin_changes_and_holds_no_secret(district):
    api = district.api
    made = await api.post(f"{district.path}/tokens", {"name": "Chief", "role": "command"})
    await api.delete(f"{district.path}/tokens/{made['id']}")
    await api.put(f"{district.path}/members/7", {"name": "Ames", "medical_notes": "Asthma"})
    await api.post(f"{district.path}/roster?dry_run=true", data=b"Badge,Name\n8,Kim\n")

    first = await api.get(f"{district.path}/audit?limit=2")
    last = first["entries"][-1]
    rest = await api.get(f"{district.path}/audit", params={"before": last["at"], "last_id": last["id"]})
    entries = first["entries"] + rest["entries"]
    assert [each["action"] for each in entries] == ["put_member", "revoke_token", "create_token", "put_district"]
    assert (first["more"], rest["more"], rest["complete"]) == (True, False, True)
    assert entries[1]["details"] == {"token_id": made["id"], "name": "Chief", "role": "command"}
    assert "Asthma" not in str(entries) and made["token"] not in str(entries)


async def test_the_cookie_is_secure_only_over_https(stack):
    for origin, secure in ((stack.board_url, False), (stack.board_url.replace("http:", "https:"), True)):
        body, headers = {"token": stack.admin_token}, {"Origin": origin}
        reply = await Api(stack.board_url, None).send("POST", "/session", json=body, headers=headers)
        assert ("; Secure" in reply.headers["Set-Cookie"]) is secure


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
