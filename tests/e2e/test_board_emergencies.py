"""A roll call, a mayday and an evacuation, worked from the board."""

from playwright.async_api import expect

CREWS = {"E1": ["Abara", "Brandt"], "E2": ["Cho", "Diaz"], "L3": ["Egan", "Faro"], "R4": ["Gill", "Haas"]}


async def test_a_short_par_becomes_a_mayday_and_then_an_evacuation(stack, browser, district):
    await district.api.put(f"{district.path}/members/Diaz", {"name": "Diaz", "medical_notes": "Asthma"})
    incident = await district.open_incident()
    for unit, names in CREWS.items():
        await incident.command("check_in", unit=unit, members=[{"id": name, "name": name} for name in names])
    await incident.command("name_rescue_team", unit="R4")
    for unit in ("E1", "E2", "L3"):
        await incident.command("assign", unit=unit, division="2", task="search", hazard_zone=True)
        await incident.command("enter", unit=unit)
    page = await browser.sign_in(stack.board_url, await district.token("command"), path=incident.path)
    sheet = page.get_by_role("dialog")

    async def tap(name):
        await sheet.get_by_role("button", name=name, exact=True).tap()

    await page.get_by_role("navigation", name="Board").get_by_role("button", name="PAR", exact=True).tap()
    await tap("Start a PAR of all units")
    last_answer = sheet.get_by_role("button", name="R4 has PAR")
    place = await last_answer.bounding_box()
    await tap("Called E1")
    await expect(sheet).to_contain_text("Call 1 of 2")
    await tap("L3 has PAR 2")
    await expect(sheet).to_contain_text("1 of 4 have PAR")
    await expect(page.locator(".undo")).to_contain_text("L3 has PAR")
    await page.get_by_role("button", name="Undo").tap()
    await expect(sheet).to_contain_text("0 of 4 have PAR")
    await tap("Other answer from E2")
    await tap("Diaz")
    await tap("Record 1: 1 short")
    await expect(sheet).to_contain_text("SHORT: 1 of 2")
    assert await last_answer.bounding_box() == place

    await page.locator(".emergency-summary", has_text="Diaz").tap()
    await tap("Declare MAYDAY for Diaz, E2")
    await tap("☐ Next alarm requested")
    await expect(sheet).to_contain_text("Asthma")
    await sheet.get_by_label("Location").fill("rear stairs")
    await tap("Add details")
    await tap("Deploy RIT R4")
    await expect(sheet).to_contain_text("☑ Rescue team deployed")
    await expect(page.locator(".emergency-summary")).to_contain_text("rear stairs")

    evacuate = page.locator(".emergency-buttons").get_by_role("button", name="EVACUATE")
    await evacuate.tap()
    await expect(sheet).to_contain_text("Order out everyone")
    assert (await incident.board())["evacuations"] == []
    await evacuate.focus()
    await page.keyboard.down("Space")
    await expect(sheet).to_contain_text("air-horn")
    await page.keyboard.up("Space")
    await tap("Confirm E1 by radio")
    await expect(sheet.get_by_role("button", name="Abara Confirmed")).to_be_visible()
    await expect(sheet).to_contain_text("8 still inside")
    await tap("E2 is out")
    await expect(sheet).to_contain_text("7 still inside")
    await sheet.get_by_role("button", name="Lift the evacuation").hover()
    await page.mouse.down()
    await incident.until(lambda board: not board["evacuations"])
    await page.mouse.up()
    await expect(page.locator(".emergency-summary")).to_have_count(1)

    await page.locator(".emergency-summary", has_text="Diaz").tap()
    await tap("Found…")
    await tap("Diaz is found")
    await expect(page.locator(".emergency-summary")).to_have_count(0)


async def test_a_refusal_gives_its_reason_and_command_can_override_it(stack, browser, district):
    browser.expect_error("409")
    incident = await district.open_incident()
    await incident.command("check_in", unit="E1", head_count=2)
    await incident.command("set_strategy", strategy="defensive")
    page = await browser.sign_in(stack.board_url, await district.token("command"), path=incident.path)
    command = {"type": "assign", "unit": "E1", "division": "1", "hazard_zone": True}
    left = {"id": "left", "incident": incident.id, "command": command, "label": "E1 to 1"}
    await page.evaluate(
        "left => localStorage.setItem('parboard.pending.left', JSON.stringify({...left, givenAtMs: Date.now()}))", left
    )
    await page.reload()

    await expect(page.locator(".feedback")).to_contain_text("Not recorded: E1 to 1. The strategy is defensive")
    await page.get_by_label("Reason to override").fill("Known victim")
    await page.get_by_role("button", name="Override").tap()

    await incident.until(lambda board: board["units"][0]["hazard_zone"])
