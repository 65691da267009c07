"""A printed tag is scanned onto the board, and the incident is then printed and replayed."""

import re
from datetime import UTC, datetime, timedelta
from urllib.parse import quote

from playwright.async_api import expect

from tests.support.api import until
from tests.support.station import new_station

ODD_ID = "Ø 07/<b>&y"


async def scan_on_a_french_layout(page, code):
    """The keys of a scanner set up for a US keyboard, as a French tablet reads them."""
    devtools = await page.context.new_cdp_session(page)
    sent_at = datetime.now(UTC).timestamp()
    keys = [("à&é\"'(-è_ç"[int(digit)], f"Digit{digit}") for digit in code]
    for index, (key, position) in enumerate([*keys, ("Enter", "Enter")]):
        event = {"key": key, "code": position, "timestamp": sent_at + index / 100}
        text = "\r" if key == "Enter" else key
        await devtools.send("Input.dispatchKeyEvent", {"type": "keyDown", "text": text, **event})


async def test_a_tag_is_scanned_and_the_incident_printed_and_replayed(stack, browser, district):
    api = district.api
    member = {"name": "Zoë <i>Ames", "unit": "E1", "certifications": ["EMT"], "medical_notes": "asthma"}
    await api.put(f"{district.path}/members/{quote(ODD_ID, safe='')}", member)
    await api.put(f"{district.path}/riding-list/members/{quote(ODD_ID, safe='')}", {"unit": "L2"})
    incident = await district.open_incident()
    station = await new_station(stack, district)
    page = await browser.sign_in(stack.board_url, await district.token("command"), path=incident.path)

    await page.get_by_role("button", name="Tools").tap()
    await page.get_by_role("button", name="Print and export").tap()
    paper = await page.context.new_page()
    await paper.goto(stack.board_url + await page.get_by_role("link", name="Name tags").get_attribute("href"))
    await expect(paper.locator(".tag")).to_contain_text("Zoë <i>Ames")
    assert "asthma" not in await paper.content()
    code = await paper.locator(".tag").get_attribute("data-code")
    snapshot = await page.get_by_role("link", name="Board on paper").get_attribute("href")

    await page.get_by_role("button", name="Check in", exact=True).tap()
    field = page.get_by_label("Unit", exact=True)
    await field.fill("E9")
    await scan_on_a_french_layout(page, code)
    await expect(page.get_by_role("article", name="L2")).to_contain_text("Zoë <i>Ames")
    await expect(field).to_have_value("E9")
    await scan_on_a_french_layout(page, code)
    await expect(page.get_by_text("is already checked in, on L2")).to_be_visible()
    assert [unit["id"] for unit in (await incident.board())["units"]] == ["L2"]

    await incident.command("assign_pack", pack="P1", member=ODD_ID)
    await station.send("P1", 4100, alarms=["pass_manual"])
    raised_at = datetime.fromisoformat((await incident.alert("pass_manual"))["raised_at"])
    await incident.until(lambda board: (board["members"][0]["air"] or {}).get("pressure_psi") == 4100)
    await paper.goto(stack.board_url + snapshot)
    await expect(paper.locator(".crews tr", has_text="Ames")).to_contain_text("4100 psi")
    assert "asthma" not in await paper.content()

    async def board_at(at):
        return (await api.get(f"{incident.path}/replay", params={"at": at.isoformat()}))["board"]

    async def recorded():
        board = await board_at(raised_at + timedelta(days=1))
        return board["members"][0]["air"] and "pass_manual" in [alert["kind"] for alert in board["alerts"]]

    await until(recorded)
    before = await board_at(raised_at - timedelta(milliseconds=1))
    assert "pass_manual" not in [alert["kind"] for alert in before["alerts"]]

    await page.goto(f"{stack.board_url}{incident.path}/replay")
    await page.get_by_role("slider").press("End")
    await expect(page.get_by_role("article", name="L2")).to_contain_text(re.compile(r"4,?100 psi.*old"))
    await expect(page.locator(".alert[data-kind=pass_manual]")).to_be_visible()
    await expect(page.get_by_text("REPLAY · NOT LIVE")).to_be_visible()
    await expect(page.get_by_role("button", name=re.compile("^(Ack|MAYDAY|EVACUATE|Send)"))).to_have_count(0)

    await incident.command("close")
    ended = await board_at(raised_at + timedelta(days=1))
    assert (ended["status"], (await board_at(raised_at))["status"]) == ("closed", "open")
