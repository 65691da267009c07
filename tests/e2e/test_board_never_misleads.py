"""The board when the link, a service or the browser lets it down."""

import re
from datetime import UTC, datetime, timedelta

from playwright.async_api import expect

from tests.support.api import new_district, until

# Lists what is being looped into a running speaker, by the length of the loop in seconds.
AUDIO_SPY = """
const playing = new Set();
const node = AudioBufferSourceNode.prototype, { connect, start, stop } = node;
node.connect = function (to) { this.wired = to === this.context.destination; return connect.call(this, to); };
node.start = function () { playing.add(this); start.call(this); };
node.stop = function () { playing.delete(this); stop.call(this); };
window.heard = () => [...playing]
  .filter((each) => each.wired && each.loop && each.context.state === "running")
  .filter((each) => each.buffer.getChannelData(0).some((sample) => sample > 0.2))
  .map((each) => each.buffer.duration);
const Context = AudioContext;
window.AudioContext = class extends Context { constructor() { super(); window.speaker = this; } };
"""
EMERGENCY, WARNING, NOT_LIVE = [0.9], [8], [3]


async def open_board(stack, browser, district, incident):
    page = await browser.new_page()
    await page.context.add_init_script(AUDIO_SPY)
    await page.goto(f"{stack.board_url}/signin#{await district.token('command')}")
    await expect(page.get_by_role("button", name="MAYDAY", exact=True)).to_be_visible()
    assert page.url.endswith(incident.path)
    return page


async def hears(page, sound):
    async def playing():
        return await page.evaluate("heard()") == sound

    await until(playing, what=f"the sound {sound}")


async def test_a_command_given_offline_survives_a_reload_and_lands_once_at_its_own_time(stack, browser, district):
    browser.expect_error("ERR_|Failed to load")
    incident = await district.open_incident()
    page = await open_board(stack, browser, district, incident)
    await page.context.set_offline(True)

    before = datetime.now(UTC)
    await page.get_by_role("button", name="MAYDAY", exact=True).tap()
    await page.get_by_role("button", name="Declare MAYDAY now").tap()
    after = datetime.now(UTC)
    await expect(page.get_by_text("has not reached Parboard")).to_be_visible()
    await expect(page.get_by_text("1 pending")).to_be_visible()

    link = "down"

    async def carry(route):
        state = link
        answer = None if state == "down" else await route.fetch()
        await (route.fulfill(response=answer) if state == "up" else route.abort())

    await page.route("**/commands", carry)
    await page.context.set_offline(False)
    await page.reload()
    await expect(page.get_by_text("1 pending")).to_be_visible()
    assert (await incident.board())["maydays"] == []

    link = "loses answers"
    await incident.until(lambda board: board["maydays"])
    link = "up"
    await expect(page.get_by_text("1 pending")).to_have_count(0)
    [mayday] = (await incident.board())["maydays"]
    assert before - timedelta(seconds=2) < datetime.fromisoformat(mayday["declared_at"]) <= after


async def test_alarms_sound_by_severity_until_acknowledged_in_each_of_eight_tabs(stack, browser, district):
    incident = await district.open_incident()
    await incident.command("check_in", unit="E1", head_count=2)
    page = await open_board(stack, browser, district, incident)
    await page.evaluate("speaker.suspend()")
    await page.get_by_role("button", name="SOUND IS OFF").tap()
    await expect(page.get_by_text("SOUND IS OFF")).to_have_count(0)
    await hears(page, [])
    await incident.command("answer_par", unit="E1", count=3)
    await hears(page, WARNING)
    tabs = [page, *[await page.context.new_page() for _ in range(7)]]
    for tab in tabs[1:]:
        await tab.goto(page.url)

    await incident.command("declare_mayday")

    for tab in tabs:
        await expect(tab.locator(".emergency-summary")).to_contain_text("Caller unknown")
        await expect(tab.get_by_text("NOT LIVE")).to_have_count(0)
    await hears(page, EMERGENCY)
    for kind, left in (("mayday", WARNING), ("count_mismatch", [])):
        await district.api.post(f"/alerts/{(await incident.alert(kind))['id']}/acknowledge")
        await hears(page, left)


async def test_a_frozen_service_is_not_live_and_a_frozen_recorder_is_only_a_late_record(own_stack, browser):
    district = await new_district(own_stack)
    incident = await district.open_incident()
    page = await open_board(own_stack, browser, district, incident)
    await page.get_by_role("heading", level=1).tap()
    banner = page.locator(".not-live-banner")

    with own_stack.frozen("alerting"):
        await expect(banner).to_contain_text(re.compile(r"NOT LIVE.*Alerts have not been raised since \d\d:\d\d:\d\d"))
        await hears(page, NOT_LIVE)
    await expect(banner).to_have_count(0)
    with own_stack.frozen("recorder"):
        await expect(banner).to_contain_text(re.compile(r"RECORD DELAYED.*since \d\d:\d\d:\d\d.*alarms are live"))
        assert await page.evaluate("heard()") != NOT_LIVE
