"""The after-action report and the ICS pages."""

from aiohttp import web

from parboard_board.apart import run_apart
from parboard_board.api.routing import READERS, Call, Routes
from parboard_board.reports.after_action import make_report
from parboard_board.reports.ics_forms import Form, make_form
from parboard_board.reports.printing import html_response
from parboard_board.reports.source import load_source

routes = Routes()


@routes.add("GET", "/incidents/{incident}/report", READERS, response=str)
async def get_report(call: Call) -> web.Response:
    """The after-action report, as one HTML page."""
    return html_response(await run_apart(make_report, await load_source(call)))


@routes.add("GET", "/incidents/{incident}/ics/201", READERS, response=str)
async def get_ics_201(call: Call) -> web.Response:
    """The contents of an ICS 201 incident briefing, as an HTML page."""
    return await _form(call, "201")


@routes.add("GET", "/incidents/{incident}/ics/211", READERS, response=str)
async def get_ics_211(call: Call) -> web.Response:
    """The contents of an ICS 211 check-in list, as an HTML page."""
    return await _form(call, "211")


@routes.add("GET", "/incidents/{incident}/ics/214", READERS, response=str)
async def get_ics_214(call: Call) -> web.Response:
    """The contents of ICS 214 activity logs for command and each unit, as an HTML page."""
    return await _form(call, "214")


async def _form(call: Call, form: Form) -> web.Response:
    return html_response(await run_apart(make_form, await load_source(call, with_alerts=False), form))
