"""The incident tools, worked by touch from a tablet."""

from datetime import UTC, datetime, timedelta

from playwright.async_api import expect

from tests.support.api import until
from tests.support.station import new_station


async def tap(within, *names):
    for name in names:
        await within.get_by_role("button", name=name, exact=True).tap()


async def open_tool(page, name):
    menu = page.get_by_role("dialog", name="Tools", exact=True)

    async def opens():
        await tap(page, "Tools")
        return await menu.is_visible()

    # Chromium may take a tap straight after a swipe as the end of a fling, and not as a click.
    await until(opens, what="the tools menu")
    await tap(menu, name)
    return page.get_by_role("dialog", name=name)


async def swipe(page, start, end):
    devtools = await page.context.new_cdp_session(page)
    middle = [(one + other) / 2 for one, other in zip(start, end, strict=True)]
    for kind, points in (("Start", [start]), ("Move", [middle]), ("Move", [end]), ("End", [])):
        touches = [{"x": x, "y": y} for x, y in points]
        await devtools.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": touches})


async def spot(locator, across=0.5, down=0.5):
    box = await locator.bounding_box()
    return box["x"] + box["width"] * across, box["y"] + box["height"] * down


async def test_an_officer_equips_commands_sketches_corrects_and_closes(stack, browser, district):
    earlier = (datetime.now(UTC) - timedelta(minutes=5)).isoformat()
    incident = await district.open_incident(at=earlier)
    await incident.command("check_in", unit="E1", members=[{"name": "Ames"}, {"name": "Bell"}], at=earlier)
    station = await new_station(stack, district)
    page = await browser.sign_in(stack.board_url, await district.token("command"), path=incident.path)

    await tap(await open_tool(page, "Base stations"), "Attach: base-1")
    await incident.until(lambda board: board["stations"])
    await station.send("SPARE-4", 4400)
    await tap(await open_tool(page, "Holding bin"), "Assign: SPARE-4", "Bell")
    await incident.until(lambda board: [member["pack"] for member in board["members"]] == [None, "SPARE-4"])

    sheet = await open_tool(page, "Command")
    await sheet.get_by_label("Commander").fill("Chief Ito")
    await tap(sheet, "Establish command")
    await sheet.get_by_label("Next commander").fill("Chief Roy")
    await tap(sheet, "Offer command", "Accept")
    await expect(sheet).to_contain_text("Chief Roy has command")

    sheet = await open_tool(page, "Site plan")
    sketch, unit = sheet.get_by_role("img", name="Sketch"), sheet.get_by_role("button", name="E1")
    await swipe(page, await spot(sketch, 0.2, 0.2), await spot(sketch, 0.8, 0.2))
    await swipe(page, await spot(unit), await spot(sketch, 0.3, 0.6))
    await incident.until(lambda board: board["units"][0]["marker"])
    board = await incident.board()
    marker, (stroke,) = board["units"][0]["marker"], board["site_plan"]["strokes"]
    drawn = [*stroke["points"][0], *stroke["points"][-1], marker["x"], marker["y"]]
    assert [round(value, -2) for value in drawn] == [200, 200, 800, 200, 300, 600]

    await tap(await open_tool(page, "Earlier entry"), "\N{MINUS SIGN}1 min", "E1", "Went in")
    await incident.until(lambda board: board["inside_count"] == 2)
    sheet = await open_tool(page, "Timeline")
    await tap(sheet, "Correct: E1 went in: Ames, Bell", "\N{MINUS SIGN}1 min")
    await sheet.get_by_role("button", name="Move it to").tap()
    await expect(sheet.locator("s")).to_have_text("E1 went in: Ames, Bell")
    first, second = [datetime.fromisoformat(e["at"]) for e in await incident.events() if e["type"] == "entered"]
    assert first - second == timedelta(minutes=1)
    assert first < datetime.now(UTC) - timedelta(seconds=59)

    await sheet.get_by_role("button", name="E1 went in").tap()
    await tap(sheet, "Strike it")
    await incident.until(lambda board: board["inside_count"] == 0)
    await tap(await open_tool(page, "Details and close"), "Close the incident", "Yes, close the incident")
    await incident.until(lambda board: board["status"] == "closed")
