"""The system's Chromium, driven by Playwright. Any error on a page's console fails the test."""

import re
from contextlib import asynccontextmanager

import pytest
from playwright.async_api import async_playwright, expect

from tests.support.programs import require

TABLET = {"width": 1280, "height": 800}
PHONE = {"width": 390, "height": 844}
WAIT_MS = 30_000

expect.set_options(timeout=WAIT_MS)


class Browser:
    def __init__(self, chromium):
        self._chromium = chromium
        self._errors = []
        self._expected = []

    async def new_page(self, viewport=TABLET, **options):
        """A device of its own, with no cookies. `options` go to Playwright's `new_context`."""
        context = await self._chromium.new_context(viewport=viewport, has_touch=True, **options)
        context.set_default_timeout(WAIT_MS)
        context.on("console", self._note_console)
        context.on("weberror", lambda failure: self._errors.append(str(failure.error)))
        return await context.new_page()

    async def sign_in(self, board_url, token, *, path=None, **options):
        """A new device that has followed a sign-in link, and then gone to `path`."""
        page = await self.new_page(**options)
        await page.goto(f"{board_url}/signin#{token}")
        await page.wait_for_url(lambda url: "/signin" not in url)
        if path and page.url != board_url + path:
            await page.goto(board_url + path)
        return page

    def expect_error(self, pattern):
        """Chromium logs every refused request and lost socket, so a test that causes one names it here."""
        self._expected.append(pattern)

    @property
    def unexpected_errors(self):
        return [error for error in self._errors if not any(re.search(each, error) for each in self._expected)]

    def _note_console(self, message):
        if message.type == "error":
            self._errors.append(f"{message.text} ({message.location['url']})")


@asynccontextmanager
async def launch_browser():
    executable = require("chromium")
    async with (
        async_playwright() as playwright,
        await playwright.chromium.launch(executable_path=executable) as chromium,
    ):
        yield Browser(chromium)


@pytest.fixture
async def browser():
    async with launch_browser() as running:
        yield running
    assert running.unexpected_errors == []
