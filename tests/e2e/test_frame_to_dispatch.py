"""The whole path through the real processes: a base station's frame, the page in Chromium, and dispatch's webhook."""

import re

from playwright.async_api import expect

from tests.support.api import new_district
from tests.support.station import new_station

CREW = [{"id": "m1", "name": "Okafor", "pack": "E23-1"}, {"id": "m2", "name": "Lindqvist", "pack": "E23-2"}]


async def test_a_frame_reaches_the_page_and_dispatch(stack, browser, receiver):
    district = await new_district(stack, link_lost_s=600)
    await receiver.subscribe(district)
    station = await new_station(stack, district)
    incident = await district.open_incident(name="14 Alder Street")
    await incident.command("attach_station", station=station.name)
    await incident.command("check_in", unit="E23", members=CREW)
    await incident.command("assign", unit="E23", division="2", task="attack", hazard_zone=True)
    page = await browser.sign_in(stack.board_url, await district.token("command", "Battalion 4"))
    row = page.get_by_role("article", name="E23").get_by_role("listitem").filter(has_text="Lindqvist")

    await station.send("E23-2", 1400)
    await incident.command("enter", unit="E23")

    await expect(row).to_contain_text(re.compile("1400 psi.*Low air"))
    await expect(page.locator(".alert[data-kind=low_air]")).to_contain_text("Lindqvist")
    low_air = (await receiver.wait("alert.raised", kind="low_air", member="m2")).verified()["data"]
    assert (low_air["incident"], low_air["unit"], low_air["pack"]) == (incident.id, "E23", "E23-2")

    await station.send("E23-2", 1390, ["pass_manual"])

    await expect(row).to_contain_text(re.compile("1390 psi.*PASS alarm"))
    pass_alarm = (await receiver.wait("alert.raised", kind="pass_manual")).verified()["data"]
    assert (pass_alarm["severity"], pass_alarm["member"]) == ("emergency", "m2")

    card = page.locator(".alert[data-kind=pass_manual]")
    await card.get_by_role("button", name="Acknowledge").tap()

    await expect(card).to_contain_text("Acknowledged by Battalion 4")
    assert (await receiver.wait("alert.acknowledged", kind="pass_manual")).verified()["data"]["id"] == pass_alarm["id"]
