"""Signing in, finding an incident, and a board that does not mislead."""

import re
from datetime import UTC, datetime, timedelta

from playwright.async_api import expect

from tests.support.station import new_station

LIVE = re.compile("/live$")


async def test_signing_in_and_out(stack, browser, district):
    browser.expect_error("(status of|response code:) 40[14]")
    token = await district.token("viewer")
    page = await browser.new_page()

    await page.goto(f"{stack.board_url}/signin#pb_wrong")
    await expect(page.get_by_role("alert")).to_contain_text("unknown, revoked or expired")
    assert page.url == f"{stack.board_url}/signin"

    await page.get_by_label("Sign-in link or token").fill(f"{stack.board_url}/signin#{token}")
    await page.get_by_role("button", name="Sign in").tap()
    await expect(page.get_by_text("No incident is open")).to_be_visible()

    incident = await district.open_incident(name="<b>Mill</b> fire")
    await incident.command("declare_mayday")
    await page.get_by_role("link", name="<b>Mill</b> fire").tap()
    await expect(page.locator(".alert[data-kind=mayday]")).to_be_visible()
    await expect(page.get_by_role("button", name="Acknowledge")).to_have_count(0)

    await page.goto(f"{stack.board_url}/incidents/unknown")
    await expect(page.get_by_role("heading", name="Not found")).to_be_visible()

    await page.get_by_role("button", name="Sign out").tap()
    await expect(page.get_by_role("heading", name="Sign in")).to_be_visible()
    await page.goto(stack.board_url + incident.path)
    await page.get_by_label("Sign-in link or token").fill(token)
    await page.keyboard.press("Enter")
    await expect(page.get_by_role("heading", name="<b>Mill</b> fire")).to_be_visible()


async def test_twelve_crews_of_four_fit_a_tablet_whose_clock_is_wrong(stack, browser, district):
    incident = await district.open_incident(at=(datetime.now(UTC) - timedelta(minutes=5)).isoformat())
    for number, division in enumerate("11122233ABCD"):
        crew = [{"name": f"Member {number}.{seat}"} for seat in range(4)]
        await incident.command("check_in", unit=f"E{number + 1}", members=crew)
        await incident.command("assign", unit=f"E{number + 1}", division=division, task="search")
    page = await browser.new_page()
    await page.clock.set_system_time(datetime.now(UTC) + timedelta(hours=3))

    await page.goto(f"{stack.board_url}/signin#{await district.token('command')}")

    await expect(page.locator(".member")).to_have_count(48)
    await expect(page.locator(".member").last).to_be_in_viewport(ratio=1)
    await expect(page.locator(".readout", has_text="Elapsed")).to_have_text(re.compile(r"^Elapsed[56]:\d\d$"))
    await expect(page.locator(".readout", has_text="Next PAR")).to_have_text(re.compile(r"^Next PAR[89]:\d\d$"))


async def test_estimated_air_is_marked_and_pressure_is_in_the_districts_unit(stack, browser, district):
    await district.api.put(district.path, {"name": "Metric district", "pressure_unit": "bar"})
    station = await new_station(stack, district)
    incident = await district.open_incident()
    await incident.command(
        "check_in", unit="E1", members=[{"name": "Ames", "pack": "P1"}, {"name": "Bo", "pack": "P2"}]
    )
    await incident.command("enter", unit="E1")
    page = await browser.new_page()

    def relay_with_one_estimate(link):
        estimate = re.compile(r'("pack":"P2","pressure_psi":[\d.]+,"source":)"telemetry"')
        link.connect_to_server().on_message(lambda message: link.send(estimate.sub(r'\1"estimated"', message)))

    await page.route_web_socket(LIVE, relay_with_one_estimate)
    await page.goto(f"{stack.board_url}/signin#{await district.token('command')}")

    await station.send("P1", 4351)
    await station.send("P2", 4351)

    measured, estimated = page.locator(".member").first, page.locator(".member").last
    await expect(measured.locator(".pressure")).to_have_text("300 bar")
    await expect(measured.locator(".estimated")).to_have_count(0)
    await expect(estimated).to_contain_text(re.compile(r"≈\d+ bar.*est\."))
    await expect(estimated.locator(".air-bar.estimated")).to_be_visible()


async def test_a_link_that_goes_quiet_says_not_live_and_then_catches_up(stack, browser, district):
    incident = await district.open_incident()
    page = await browser.new_page()
    working_links = []

    def relay(link):
        working_links.append(link)
        link.connect_to_server().on_message(lambda message: link.send(message) if link in working_links else None)

    await page.route_web_socket(LIVE, relay)
    await page.goto(f"{stack.board_url}/signin#{await district.token('command')}")
    await expect(page.get_by_text("No unit is on scene")).to_be_visible()
    banner = page.get_by_role("alert")

    working_links.clear()
    await incident.command("check_in", unit="L7", head_count=2)
    await expect(banner).to_contain_text(re.compile(r"NOT LIVE.*since \d\d:\d\d:\d\d"))

    await expect(page.get_by_role("article", name="L7")).to_be_visible()
    await expect(banner).to_have_count(0)
