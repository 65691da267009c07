"""The pages around the board: sign-in links, the shift, starting an incident and the dispatcher's view."""

import re
from datetime import UTC, datetime, timedelta

import segno
from playwright.async_api import expect

from tests.support.browser import PHONE
from tests.support.station import new_station


async def test_from_a_sign_in_link_to_a_dispatchers_alert(stack, browser, district):
    station = await new_station(stack, district)
    desk = await browser.sign_in(stack.board_url, await district.token("admin"))
    await desk.get_by_role("link", name="Sign-in links").tap()
    await desk.get_by_label("Person or device").fill("Car 2")
    await desk.get_by_role("button", name="Make a link").tap()
    link = await desk.get_by_label("Link", exact=True).input_value()
    code = segno.make_qr(link, error="m").svg_data_uri(scale=8, light="white")
    await expect(desk.get_by_role("img", name="QR code")).to_have_attribute("src", code)

    phone = await browser.new_page(PHONE)
    await phone.goto(link)
    await phone.get_by_role("link", name="Shift").tap()
    await expect(phone.get_by_role("link", name="Sign-in links")).to_have_count(0)
    await station.frame()
    await phone.get_by_label("Another unit").fill("Engine 7")
    await phone.keyboard.press("Enter")
    await phone.get_by_label("Name", exact=True).fill("Ames")
    await phone.get_by_role("button", name="not on the roster").tap()
    await expect(phone.get_by_role("region", name="E7").get_by_role("listitem")).to_contain_text("Ames")
    await expect(phone.get_by_text("Linked", exact=True)).to_be_visible()
    await phone.get_by_role("button", name="Check: base-1").tap()
    await expect(phone.get_by_text("by Car 2")).to_be_visible()

    await phone.get_by_role("link", name="Incidents").tap()
    await phone.get_by_role("button", name="Start a drill").tap()
    await expect(phone.get_by_role("heading", name="Drill at")).to_be_visible()
    await phone.close()

    closed = await district.open_incident(name="Bin fire")
    await closed.command("close")
    await desk.get_by_role("link", name="Past").tap()
    await expect(desk.get_by_role("link", name="Bin fire")).to_be_visible()

    fire = await district.open_incident(name="Mill fire")
    await desk.clock.set_system_time(datetime.now(UTC) + timedelta(hours=3))
    await desk.get_by_role("link", name="Dispatch").tap()
    card = desk.get_by_role("region", name="Mill fire")
    await expect(card).to_contain_text(re.compile(r"PAR in 1[45]:\d\d"))
    await fire.command("declare_mayday")
    await card.locator("[data-kind=mayday]").get_by_role("button", name="Acknowledge").tap()
    await expect(card).to_contain_text("Acknowledged by")

    over = await district.open_incident(name="Shed fire")
    await over.command("evacuate")
    await over.command("close")
    card = desk.get_by_role("region", name="Shed fire")
    await expect(card).to_contain_text("Closed")
    await card.locator("[data-kind=evacuation]").get_by_role("button", name="Acknowledge").tap()
    await expect(card).to_have_count(0)

    await desk.route("**/api/**", lambda _: None)  # a link that hangs, and so reports no error
    await expect(desk.get_by_role("alert").filter(has_text="NOT LIVE")).to_contain_text("Nothing has been heard")
