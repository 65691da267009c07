"""One incident from start to close, by touch on two screens, within the tap budget and checked by axe."""

import asyncio
from contextlib import asynccontextmanager
from pathlib import Path

import pytest
from playwright.async_api import expect

AXE = Path(__file__).parents[2] / "services/parboard_board/web/node_modules/axe-core/axe.min.js"
CREWS = {"E1": ["Ames", "Bell"], "E2": ["Cho", "Diaz"], "L3": ["Egan", "Faro"]}

COUNT_TOUCHES = "() => { window.touches = 0; addEventListener('touchstart', () => touches++, true); }"
# A theme changes only colours, so the second is checked only for those.
FAULTS = """async (within) => {
  const faults = [], root = document.documentElement, area = document.querySelector(within);
  for (const control of area.querySelectorAll("button, a, input, select, textarea, summary, [role=button]")) {
    const { width, height } = control.getBoundingClientRect();
    if (control.checkVisibility() && Math.min(width, height) < 47.99)
      faults.push(`${width} x ${height} px: ${control.outerHTML.slice(0, 120)}`);
  }
  for (const [theme, only] of [["daylight", { runOnly: ["color-contrast", "link-in-text-block"] }], ["night", {}]]) {
    root.dataset.theme = theme;
    const { violations } = await axe.run(area, { preload: false, resultTypes: ["violations"], ...only });
    for (const { id, impact, nodes } of violations)
      if (impact === "serious" || impact === "critical")
        faults.push(...nodes.map((node) => `${theme} ${id}: ${node.html.slice(0, 120)} ${node.failureSummary}`));
  }
  return faults;
}"""


class Screen:
    def __init__(self, page, finger):
        self.page = page
        self.sheet = page.get_by_role("dialog")
        self.nav = page.get_by_role("navigation", name="Board")
        self.faults = []
        self._finger = finger

    @classmethod
    async def sign_in(cls, browser, stack, token):
        page = await browser.sign_in(stack.board_url, token)
        await page.evaluate(COUNT_TOUCHES)
        screen = cls(page, await page.context.new_cdp_session(page))
        await screen.load_axe()
        return screen

    async def load_axe(self):
        # Evaluated scripts are outside the content security policy, which stays in force for the page's own.
        await self.page.evaluate(f"() => {{ {AXE.read_text()} }}")

    def card(self, unit, lane=None):
        within = self.page.get_by_role("region", name=lane, exact=True) if lane else self.page
        return within.get_by_role("article", name=unit)

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    async def tap(self, *names):
        for name in names:
            await self.button(name).tap()

    async def choose(self, *names):
        for name in names:
            await self.sheet.get_by_role("button", name=name, exact=True).tap()

    async def submit(self, action, fields):
        for label, text in fields.items():
            await self.sheet.get_by_label(label, exact=True).fill(text)
        await self.choose(action)

    async def open_tool(self, name):
        await self.tap("Tools")
        await self.choose(name)

    async def open_par(self):
        await self.nav.get_by_role("button", name="PAR", exact=True).tap()

    async def shows(self, text):
        await expect(self.sheet).to_contain_text(text)

    async def counts_inside(self, count):
        await expect(self.page.locator(".readout", has_text="Inside")).to_contain_text(f"{count} of")

    async def touch(self, kind, *points):
        await self._finger.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})

    @asynccontextmanager
    async def holding(self, control):
        await control.scroll_into_view_if_needed()
        await self.touch("Start", await centre(control))
        yield
        await self.touch("End")

    @asynccontextmanager
    async def costing(self, taps):
        before = await self.page.evaluate("touches")
        yield
        assert await self.page.evaluate("touches") - before == taps

    async def audit(self, state, within="html"):
        self.faults += [f"{state}: {fault}" for fault in await self.page.evaluate(FAULTS, within)]

    async def audit_sheet(self):
        await self.audit(await self.sheet.get_attribute("aria-label"), "[role=dialog]")


async def centre(locator):
    box = await locator.bounding_box()
    return {"x": box["x"] + box["width"] / 2, "y": box["y"] + box["height"] / 2}


@pytest.fixture
async def screens(stack, browser, district):
    for unit, names in CREWS.items():
        riders = [{"member": name.lower(), "name": name} for name in names]
        await district.api.put(f"{district.path}/riding-list/units/{unit}", {"riders": riders})
    return await asyncio.gather(*[Screen.sign_in(browser, stack, await district.token("command")) for _ in range(2)])


async def test_a_whole_incident_on_two_screens(screens):
    chief, aide = screens
    for stage in (arrive, organise, commit_crews, call_the_roll, rescue, evacuate, close):
        await stage(chief, aide)
    assert not chief.faults + aide.faults, "\n".join(chief.faults + aide.faults)


async def test_the_sign_in_pages_pass_a_check_that_catches_planted_faults(stack, browser, district):
    screen = await Screen.sign_in(browser, stack, await district.token("admin"))
    await screen.page.get_by_role("link", name="Sign-in links").tap()
    await expect(screen.page.locator("form")).to_be_visible()
    await screen.audit("Sign-in links")
    await screen.page.context.clear_cookies()
    browser.expect_error("401")
    await screen.page.goto(f"{stack.board_url}/signin")
    await expect(screen.page.locator("form")).to_be_visible()
    await screen.load_axe()
    await screen.audit("Sign in")
    assert screen.faults == []

    await screen.page.locator("form button").evaluate(
        "button => button.style.cssText = 'all: unset; color: #777; background: #888'"
    )
    await screen.audit("planted")
    for fault in (" px: ", "night color-contrast", "daylight color-contrast"):
        assert any(fault in each for each in screen.faults)


async def arrive(chief, aide):
    async with chief.costing(1):
        await chief.tap("Start an incident")
        await expect(chief.button("MAYDAY")).to_be_visible()
    await aide.page.locator("a[href^='/incidents/']").tap()
    for screen, other, unit in ((chief, aide, "E1"), (aide, chief, "E2")):
        # The budget allows three.
        async with screen.costing(2):
            await screen.tap("Check in", f"{unit} · {', '.join(CREWS[unit])}")
            await expect(other.card(unit, "Staging")).to_contain_text(CREWS[unit][1])
    await chief.open_tool("Dispatched units")
    await aide.open_tool("Dispatched units")
    for unit in ("L3", "M9"):
        await chief.submit("Dispatch", {"Unit": unit})
    await aide.shows("M9")
    await aide.audit_sheet()
    await aide.choose("Check in: L3")
    await expect(aide.button("Check in: L3")).to_have_count(0)
    await aide.choose("Stand down: M9")
    await chief.shows("No unit is on the way")


async def organise(chief, aide):
    async def both_open(tool):
        await asyncio.gather(chief.open_tool(tool), aide.open_tool(tool))

    async def aide_sees(text):
        await aide.shows(text)
        await aide.audit_sheet()

    await both_open("Command")
    await chief.submit("Establish command", {"Commander": "Chief Ito"})
    await aide_sees("Chief Ito has command")
    await both_open("Divisions")
    await chief.submit("Set up", {"New Division": "2", "Supervisor": "Capt Roy", "Channel": "Tac 2"})
    await aide_sees("Capt Roy · Tac 2")
    await aide.choose("Change: 2")
    await aide.submit("Change Division 2", {"Monitored by": "Lt Sato"})
    await chief.shows("Capt Roy · Tac 2 · monitored by Lt Sato")
    await both_open("Entry control")
    await chief.submit("Start entry control", {"Entry point": "Front door", "Officer": "Lt Vega"})
    await aide_sees("Lt Vega · inside: nobody")
    await both_open("Roles")
    await chief.choose("Fill: Safety")
    await chief.submit("Name them", {"Who": "Capt Wu"})
    await aide_sees("Safety Capt Wu")
    await both_open("Timers")
    await chief.choose("Stop: Timed PARs")
    await aide_sees("Stopped")
    await aide.choose("Restart: Timed PARs", "Close")
    await expect(chief.button("Stop: Timed PARs")).to_be_visible()
    await chief.choose("Close")


async def commit_crews(chief, aide):
    await expect(aide.card("L3")).to_contain_text("Egan")
    place = await aide.card("E1").bounding_box()
    async with aide.holding(aide.card("E1", "Staging").locator(".unit-button")):
        async with chief.costing(2):
            await chief.card("E2").locator(".unit-button").tap()
            await chief.choose("Division 2")
            await expect(chief.card("E2", "Division 2")).to_be_visible()
        async with chief.costing(1):
            await chief.tap("Send in E2")
            await aide.counts_inside(2)
        assert await aide.card("E1").bounding_box() == place
    await expect(aide.card("E2", "Division 2")).to_contain_text("2 in")
    assert await aide.card("E1").bounding_box() != place
    await aide.choose("Close")

    handle = chief.card("E1").locator(".unit-button")
    start = await centre(handle)
    async with chief.costing(1), chief.holding(handle):
        await chief.touch("Move", {"x": start["x"] + 60, "y": start["y"] + 60})
        await chief.touch("Move", await centre(chief.page.locator(".drop-targets").get_by_text("Division 2")))
    await expect(aide.card("E1", "Division 2")).to_be_visible()

    await aide.tap("Send in L3")
    await chief.counts_inside(4)
    await aide.tap("Undo")
    await chief.counts_inside(2)
    await aide.tap("Send in E1")
    await chief.counts_inside(4)
    await aide.open_tool("Entry control")
    await asyncio.gather(chief.audit("calm board"), aide.shows("inside: Ames, Bell, Cho, Diaz"))

    await aide.choose("Close")
    await aide.card("E1").get_by_role("button", name="Ames").tap()
    await aide.choose("9", "9", "00")
    await expect(aide.button("Record")).to_be_disabled()
    await aide.audit_sheet()
    await aide.choose("Clear", "9", "00", "Record")
    await expect(chief.page.get_by_role("region", name="In trouble")).to_contain_text("E1 Ames")


async def call_the_roll(chief, aide):
    await chief.open_par()
    await chief.choose("Division 2")
    await chief.shows("0 of 2 have PAR")
    await chief.sheet.get_by_role("group", name="One answer for").get_by_role("button", name="Division 2").tap()
    await chief.audit_sheet()
    par_open = aide.page.locator(".readout", has_text="PAR open")
    await expect(par_open).to_contain_text("0 of 2")
    await chief.choose("Record 4: PAR")
    await chief.shows("PAR complete")
    await expect(par_open).to_have_count(0)

    await aide.open_par()
    await aide.audit_sheet()
    await aide.choose("L3", "Start a PAR of L3")
    await chief.shows("0 of 1 have PAR")
    await aide.choose("Start a PAR of all units", "Close")
    await chief.shows("0 of 3 have PAR")
    await asyncio.gather(chief.audit("PAR mode"), aide.audit("cards in a PAR"))
    async with aide.costing(1):
        await aide.card("E1").get_by_role("button", name="has everyone").tap()
        await chief.shows("1 of 3 have PAR")
    async with chief.costing(1):
        await chief.choose("L3 has PAR 2")
        await expect(par_open).to_contain_text("2 of 3")
    await chief.choose("Other answer from E2", "Diaz", "Record 1: 1 short")
    await expect(aide.page.locator(".emergency-summary")).to_contain_text("Diaz")


async def rescue(chief, aide):
    async with aide.costing(2):
        await aide.tap("MAYDAY")
        await aide.audit_sheet()
        await aide.choose("Diaz, E2")
        await expect(chief.page.locator(".emergency-summary", has_text="MAYDAY")).to_contain_text("Diaz")
    await chief.choose("Close")
    await aide.shows("Found…")
    await asyncio.gather(chief.audit("board in a mayday"), aide.audit_sheet())
    await aide.choose("Found…", "Diaz is found", "Close")
    await expect(chief.page.locator(".emergency-summary")).to_have_count(0)


async def evacuate(chief, aide):
    button = chief.page.locator(".emergency-buttons").get_by_role("button", name="EVACUATE")
    summary = aide.page.locator(".emergency-summary")
    await button.tap()
    await chief.choose("E1")
    await chief.audit_sheet()
    await expect(summary).to_have_count(0)
    async with chief.holding(chief.sheet.get_by_role("button", name="Order out E1")):
        await expect(summary).to_be_visible()
    await chief.shows("2 still inside")
    async with chief.costing(1), chief.holding(button):
        await expect(aide.page.locator(".readouts")).to_contain_text("EVACUATE")
    await chief.shows("4 still inside")
    await chief.audit("evacuation")
    async with aide.costing(1):
        await aide.tap("Send out E1")
        await chief.shows("2 still inside")
    await chief.choose("E2 is out")
    await aide.counts_inside(0)


async def close(chief, aide):
    async def look_over_the_rest():
        for name in ("Check in", "Tools"):
            await chief.tap(name)
            await chief.audit_sheet()
        for tool in ("Strategy and benchmarks", "Holding bin", "Base stations", "Site plan", "Earlier entry"):
            await chief.open_tool(tool)
            await chief.audit_sheet()
        await chief.open_tool("Timeline")
        await chief.shows("E1 went in")
        await chief.audit_sheet()

    async def look_over_the_pages():
        await aide.page.get_by_role("link", name="Open incidents").tap()
        for name, text in (
            ("Dispatch", "Incident at"),
            ("Shift", "Ames"),
            ("Past", "Past"),
            ("Incidents", "Incident at"),
        ):
            await aide.page.get_by_role("link", name=name, exact=True).tap()
            await expect(aide.page.locator("body")).to_contain_text(text)
            await aide.audit(name)
        await aide.page.locator("a[href^='/incidents/']").tap()

    await asyncio.gather(look_over_the_rest(), look_over_the_pages())
    for unit in CREWS:
        await aide.card(unit).locator(".unit-button").tap()
        if unit == "E1":
            await aide.audit_sheet()
        await aide.choose("Release unit")
        await expect(chief.card(unit)).to_have_count(0)
    await chief.open_tool("Details and close")
    await chief.choose("Close the incident")
    await chief.audit_sheet()
    await chief.choose("Yes, close the incident")
    await expect(aide.page.locator(".incident-name")).to_contain_text("Closed")
