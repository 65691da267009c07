"""Working the board by touch, within the tap budget."""

from playwright.async_api import expect

SMALLEST_TARGET = """() => Math.min(...[...document.querySelectorAll('.board :is(button, a, input)')]
    .map(each => each.getBoundingClientRect()).filter(box => box.width).flatMap(box => [box.width, box.height]))"""


async def centre(locator):
    box = await locator.bounding_box()
    return {"x": box["x"] + box["width"] / 2, "y": box["y"] + box["height"] / 2}


async def test_a_crew_is_worked_from_its_card(stack, browser, district):
    riders = [{"member": name.lower(), "name": name} for name in ("Ames", "Bell")]
    await district.api.put(f"{district.path}/riding-list/units/E1", {"riders": riders})
    incident = await district.open_incident()
    await incident.command("open_entry_point", entry_point="Front door")
    page = await browser.sign_in(stack.board_url, await district.token("command"), path=incident.path)
    card, sheet = page.get_by_role("article", name="E1"), page.get_by_role("dialog")
    finger = await page.context.new_cdp_session(page)

    def lane(name):
        return page.get_by_role("region", name=name).get_by_role("article", name="E1")

    async def touch(kind, *points):
        await finger.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})

    await page.get_by_role("button", name="Check in").tap()
    await sheet.get_by_role("button", name="E1 · Ames, Bell").tap()
    await expect(lane("Staging")).to_be_visible()

    await card.locator(".unit-button").tap()
    await sheet.get_by_role("button", name="Division 2").tap()
    await expect(lane("Division 2")).to_be_visible()

    await card.get_by_role("button", name="Send in").tap()
    await expect(card).to_contain_text("2 in")
    assert {each["entry_point"] for each in (await district.api.get(incident.path))["members"]} == {"Front door"}

    await incident.command("start_par")
    await expect(card.get_by_role("button", name="has everyone")).to_be_visible()
    assert await page.evaluate(SMALLEST_TARGET) >= 48
    await card.get_by_role("button", name="has everyone").tap()
    await expect(page.locator(".readout", has_text="Next PAR")).to_be_visible()

    await card.get_by_role("button", name="Ames").tap()
    for key in ("9", "9", "00"):
        await sheet.get_by_role("button", name=key, exact=True).tap()
    await expect(sheet.get_by_role("button", name="Record")).to_be_disabled()
    for key in ("Clear", "9", "00", "Record"):
        await sheet.get_by_role("button", name=key, exact=True).tap()
    await expect(page.get_by_role("region", name="In trouble")).to_contain_text("E1 Ames")

    await card.get_by_role("button", name="Send out").tap()
    await expect(card.get_by_role("button", name="Send in")).to_be_visible()

    start = await centre(card.locator(".unit-button"))
    await touch("touchStart", start)
    await touch("touchMove", {"x": start["x"] + 60, "y": start["y"] + 60})
    await touch("touchMove", await centre(page.locator(".drop-targets").get_by_text("Rehab")))
    await touch("touchEnd")
    await expect(lane("Rehab")).to_be_visible()
