"""Printable pages: each is one document that loads nothing and runs no script.

A template extends `base.html` and fills its `title`, `style` and `content` blocks. Given `timezone` or `incident`, it
can write `at | moment` and `at | time_of_day`. `seconds | duration` needs neither. None prints as nothing.
"""

from collections.abc import Callable
from datetime import datetime
from pathlib import Path

from aiohttp import web
from jinja2 import Environment, FileSystemLoader, StrictUndefined, pass_context
from jinja2.runtime import Context

from parboard_board.reports.moments import duration, moment, time_of_day

CONTENT_SECURITY_POLICY = (
    "default-src 'none'; style-src 'unsafe-inline'; img-src data:; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'"
)


def _in_zone(show: Callable[[datetime, str], str]) -> Callable[[Context, datetime | None], str]:
    @pass_context
    def shown(context: Context, at: datetime | None) -> str:
        return show(at, context.get("timezone") or context["incident"].timezone) if at else ""

    return shown


_templates = Environment(
    loader=FileSystemLoader(Path(__file__).parent / "templates"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    finalize=lambda value: "" if value is None else value,
)
_templates.filters.update(moment=_in_zone(moment), time_of_day=_in_zone(time_of_day), duration=duration)


def render_page(template: str, **context: object) -> bytes:
    return _templates.get_template(template).render(context).encode()


def html_response(page: bytes) -> web.Response:
    headers = {"Content-Security-Policy": CONTENT_SECURITY_POLICY}
    return web.Response(body=page, content_type="text/html", charset="utf-8", headers=headers)
