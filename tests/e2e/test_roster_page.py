"""Importing and linking, from the page and the command line."""

import asyncio
import sys

from playwright.async_api import expect


async def test_from_two_agencies_files_to_one_person_on_the_board(stack, browser, district, tmp_path):
    own, county = tmp_path / "own.csv", tmp_path / "county.csv"
    own.write_text("Badge,Name,Unit,Medical notes,Phone\n007,José Muñoz,E1,,555\n8,<b>Kim</b>,E1,asthma,\n")
    county.write_text("Badge,Name,Medical\n8,Jose Munoz,penicillin\n")
    page = await browser.sign_in(stack.board_url, await district.token("admin"))
    await page.get_by_role("link", name="Roster").tap()
    await page.get_by_label("Import a CSV").set_input_files(own)
    await expect(page.get_by_text("Preview of members: 2 added")).to_be_visible(timeout=20_000)
    await expect(page.get_by_text("Add <b>Kim</b>")).to_be_visible()
    assert "asthma" not in await page.content()
    assert await district.api.get(f"{district.path}/members") == {"members": []}
    await page.get_by_role("button", name="Import", exact=True).tap()
    await expect(page.get_by_role("region", name="Members: 2")).to_be_visible(timeout=20_000)

    command = await asyncio.create_subprocess_exec(
        *(sys.executable, "-m", "parboard_cli", "roster", "import", county, "--agency", "County"),
        *("--district", district.id, "--url", stack.board_url, "--token", stack.admin_token),
        stdout=asyncio.subprocess.PIPE,
    )
    printed, _ = await command.communicate()
    assert printed.decode().splitlines() == [
        "Add County 8 Jose Munoz; agency: County; medical notes: (hidden)",
        "Members: 1 added, 0 changed, 0 unchanged.",
    ]
    await page.reload()
    await page.get_by_role("button", name="Link: Jose Munoz").tap()
    await page.get_by_role("button", name="Same person: José Muñoz").tap()
    await expect(page.get_by_role("region", name="Members: 2")).to_contain_text("counts as 007")

    incident = await district.open_incident()
    await incident.command("check_in", unit="T1", agency="County", members=[{"id": "8"}])
    await incident.command("check_in", unit="E1")
    assert {m["id"]: m["unit"] for m in (await incident.board())["members"]} == {"007": "County T1", "8": "E1"}
    chief = await district.api_as("command")
    assert (await chief.get(f"{incident.path}/members/007/medical-notes"))["medical_notes"] == "penicillin"
    await district.api.delete(f"{district.path}/members/007")
    assert [m["same_as"] for m in (await district.api.get(f"{district.path}/members"))["members"]] == [None, None]
