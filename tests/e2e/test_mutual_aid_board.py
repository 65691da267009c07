"""Two districts' tablets on one fire."""

from playwright.async_api import expect

from tests.support.api import Incident, new_district


async def test_a_guest_is_invited_by_tablet_and_a_short_division_stops_any_whole_crew_exit(stack, browser, tmp_path):
    host, guest = await new_district(stack), await new_district(stack)
    await guest.api.put(guest.path, {"name": f"County {guest.id}", "timezone": "UTC"})
    fire = await host.open_incident()
    await fire.command("check_in", unit="E1", members=[{"name": "Ames"}, {"name": "Bell"}])
    chief = await browser.sign_in(stack.board_url, await host.token("command"), path=fire.path)

    await chief.get_by_role("button", name="Tools").tap()
    await chief.get_by_role("button", name="Mutual aid").tap()
    await chief.get_by_label("District, by name or id").fill(guest.id)
    await chief.get_by_role("button", name="Invite", exact=True).tap()
    await expect(chief.get_by_role("region", name="Invited districts")).to_contain_text("0 units here")

    shared = Incident(await guest.api_as("command"), fire.id)
    await shared.command("check_in", unit="E2", members=[{"name": "Kerr"}, {"name": "Lund"}])
    await expect(chief.get_by_role("region", name="Invited districts")).to_contain_text("1 unit here")
    await chief.screenshot(path=tmp_path / "host.png")
    units = [unit["id"] for unit in (await fire.board())["units"]]
    for unit in units:
        await fire.command("assign", unit=unit, division="2", hazard_zone=True)
        await fire.command("enter", unit=unit)
    await fire.command("start_par")
    await fire.command("answer_division", division="2", count=3)
    assert [unit["missing"] is not None for unit in (await fire.board())["units"]] == [True, False]

    county = await browser.sign_in(stack.board_url, await guest.token("command", "County chief"), path=fire.path)
    await county.get_by_role("button", name=f"Send out {units[1]}").tap()

    await expect(county.get_by_text("who came out?")).to_be_visible()
    await county.screenshot(path=tmp_path / "guest.png")
    assert all(member["in_hazard_zone"] for member in (await fire.board())["members"])
