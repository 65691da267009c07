"""An admin's first hour on an empty installation, and a bad day after it."""

import asyncio

import asyncpg
from playwright.async_api import expect

from tests.support.api import Api, District, Incident, fetch, until


async def test_from_first_sign_in_to_a_drill_and_on_to_a_lost_token(own_stack, browser, tmp_path):
    stack = own_stack
    page = await browser.sign_in(stack.board_url, stack.admin_token)
    district = District(Api(stack.board_url, stack.admin_token), "riviere-falls")

    incident = await first_drill_with_a_second_tablet(page, browser, district, tmp_path)
    await set_up_the_district(page, browser, district, stack, tmp_path)
    await page.close()
    await audit_outlasts_postgres(stack, district, incident)
    await guessing_stops_no_valid_token(stack, district)
    await replace_the_admin_token(stack)


async def tap(page, name, role="button"):
    await page.get_by_role(role, name=name, exact=True).tap()


async def first_drill_with_a_second_tablet(page, browser, district, shots):
    await page.get_by_label("District name").fill("Rivière Falls")
    await page.screenshot(path=shots / "welcome.png")
    await tap(page, "Create the district")
    await tap(page, "Start a drill")
    await tap(page, "Tools")
    await tap(page, "Join a tablet")
    await tap(page, "Show the code")
    link = await page.get_by_label("Link", exact=True).input_value()
    await page.screenshot(path=shots / "join.png")
    incident = Incident(district.api, page.url.rpartition("/")[2])
    assert (await incident.board())["drill"]

    await district.api.put(f"{district.path}/units/E1", {})
    await district.api.put(f"{district.path}/members/7", {"name": "Ames", "unit": "E1", "medical_notes": "Asthma"})
    tablet = await browser.sign_in(district.api.url, link.partition("#")[2])
    assert tablet.url == page.url
    await tablet.get_by_role("button", name="Check in").first.tap()
    await expect(tablet.get_by_role("dialog").get_by_role("button", name="E1").first).to_be_visible()
    await tablet.close()
    return incident


async def set_up_the_district(page, browser, district, stack, shots):
    await page.goto(f"{stack.board_url}/admin")
    await tap(page, "Policy", "link")
    await tap(page, "passport")
    browser.expect_error("status of 422")
    for text, answer in (("soon", "`par_interval_s` is 'soon'"), ("600", "Saved.")):
        await page.get_by_label("Time between timed PARs").fill(text)
        await tap(page, "Save the policy")
        await expect(page.get_by_text(answer)).to_be_visible()
    await page.screenshot(path=shots / "policy.png")
    assert (await district.api.get(district.path))["policy_overrides"] == {"profile": "passport", "par_interval_s": 600}

    await tap(page, "Stations", "link")
    await page.get_by_label("Station id").fill("B1")
    await tap(page, "Add the station")
    token, url = [await page.get_by_label(label).input_value() for label in ("Token, shown only now", "Ingest URL")]
    await page.screenshot(path=shots / "stations.png")
    assert (await send_frame(url, token)).status == 200

    await tap(page, "Packs", "link")
    await page.get_by_label("Pack id").fill("E1-1")
    await tap(page, "Save the pack")
    await expect(page.get_by_role("button", name="Remove: E1-1")).to_be_visible()
    await page.screenshot(path=shots / "packs.png")

    await tap(page, "Regional tokens", "link")
    await page.get_by_label("Person or device").fill("County")
    await tap(page, "Make a token")
    await expect(page.get_by_role("button", name="Revoke: County")).to_be_visible()
    await page.screenshot(path=shots / "region.png")

    await tap(page, "Audit trail", "link")
    await expect(page.get_by_text("pack id: E1-1")).to_be_visible()
    await page.screenshot(path=shots / "audit.png")
    await tap(page, "Past", "link")
    link = await page.get_by_role("link", name="Exposure records").get_attribute("href")
    assert link == f"/api/v1{district.path}/exposure.csv"


async def send_frame(url, token):
    frame = {"id": "1", "sent_at": "2026-01-01T00:00:00Z", "readings": []}
    return await fetch("POST", url, json=frame, headers={"Authorization": f"Bearer {token}"})


async def audit_outlasts_postgres(stack, district, incident):
    await incident.command("check_in", unit="E1", members=[{"id": "7"}])
    chief = await district.api_as("command", "Chief")
    with stack.frozen("postgres"):
        assert (await chief.get(f"{incident.path}/members/7/medical-notes"))["medical_notes"] == "Asthma"
        trail = await district.api.get(f"{district.path}/audit")
    look = trail["entries"][0]
    assert (look["action"], look["by"]["name"], trail["complete"]) == ("get_medical_notes", "Chief", False)
    record = await asyncpg.connect(stack.database_url)
    try:
        await until(lambda: record.fetchval("SELECT true FROM setting_changes WHERE id = $1", look["id"]))
    finally:
        await record.close()


async def guessing_stops_no_valid_token(stack, district):
    async def sign_in(token):
        return await Api(stack.board_url, None).send("POST", "/session", json={"token": token})

    async def report(token):
        return await send_frame(f"{stack.ingest_url}/ingest/v1/frames", token)

    for attempt, role in ((sign_in, "viewer"), (report, "station")):
        valid = await district.token(role)
        replies = await asyncio.gather(*(attempt(f"pb_{number}") for number in range(50)))
        assert {reply.status for reply in replies} == {401, 429}
        assert (await attempt(valid)).status == 200


async def replace_the_admin_token(stack):
    lost = Api(stack.board_url, stack.admin_token)
    (stack.data / "admin-token").unlink()
    assert stack.run("replace-admin-token").stdout.strip() == stack.admin_token
    # The board comes back with the lost token still in its environment.
    stack.kill("board")
    stack.wait_ready("board")
    assert (await lost.send("GET", "/session")).status == 401
    trail = await Api(stack.board_url, stack.admin_token).get("/region/audit")
    assert trail["entries"][0]["action"] == "replace_admin_token"

    earlier = stack.admin_token
    stack.stop()
    assert stack.run("replace-admin-token").stdout.strip() == stack.admin_token != earlier
