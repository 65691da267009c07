"""What goes on paper: name tags, passports and the board itself."""

import asyncio

from aiohttp import web
from msgspec import Struct

from parboard.messages.fields import Input, Name
from parboard.messages.requests import Refusal
from parboard.messages.settings import District
from parboard_board.apart import run_apart
from parboard_board.api.routing import OFFICERS, READERS, Call, Routes
from parboard_board.reports.printing import html_response
from parboard_board.reports.snapshot import render_snapshot
from parboard_board.reports.tags import Card, Tag, cards_of, posting_of, render_tags, tag_code, tag_of

MAX_TAGS = 2000

routes = Routes()


class PassportQuery(Input):
    unit: Name | None = None


class TagQuery(PassportQuery):
    member: Name | None = None


class TagHolderView(Struct):
    """`unit` is today's, or else the home unit. `listings` has the name under each id that is this person."""

    id: str
    name: str
    unit: str | None
    seat: str | None
    listings: dict[str, str]


@routes.add("GET", "/incidents/{incident}/snapshot", READERS, response=str)
async def print_snapshot(call: Call) -> web.Response:
    """The board as a page to print. For an open incident it needs no Postgres."""
    region, incident = call.backend.region, call.log.incident
    if call.caught_up and not incident.closed_at:
        await region.air.reach(incident.id, incident.seq)
    # It is wanted in a hurry, so it does not queue behind reports.
    board = region.board(call.log.incident, caught_up=call.caught_up, for_guest=call.is_guest)
    return html_response(await asyncio.to_thread(render_snapshot, board))


@routes.add("GET", "/districts/{district}/name-tags", READERS, response=str)
async def print_name_tags(call: Call, query: TagQuery) -> web.Response:
    """Name tags as a page to print: everyone's, one home unit's or one member's."""
    district, members = _district(call), call.resources.members
    if query.member and query.unit:
        raise Refusal("invalid_field", "Give `member` or `unit`, not both.", 422)
    if query.unit:
        tags = [tag for card in await _cards(call, query.unit) for tag in card.crew]
    elif query.member:
        if query.member not in members:
            raise Refusal("member_not_found", f"The roster has no member {query.member!r}.", 404)
        tags = [tag_of(district, members[query.member])]
    else:
        _require_few(len(members))
        tags = [tag_of(district, member) for member in members.values()]
    return await _printed(district, tags, [])


@routes.add("GET", "/districts/{district}/passports", READERS, response=str)
async def print_passports(call: Call, query: PassportQuery) -> web.Response:
    """Passports as a page to print, each with its home members' tags."""
    return await _printed(_district(call), [], await _cards(call, query.unit))


@routes.add("GET", "/districts/{district}/name-tags/{code}", OFFICERS)
async def read_name_tag(call: Call) -> TagHolderView:
    """Whose tag has this code, and the unit to check them in on."""
    code, members = call.request.match_info["code"], list(call.resources.members.values())
    member = await asyncio.to_thread(next, (m for m in members if tag_code(call.district, m.id) == code), None)
    if member is None:
        raise Refusal("tag_not_found", "That tag is not on this district's roster. Check them in by name.", 404)
    posting = posting_of(call.resources, member)
    main_id = call.resources.main_id
    listings = {other.id: other.name for other in members if main_id(other.id) == main_id(member.id)}
    return TagHolderView(member.id, member.name, posting.unit, posting.seat, listings)


def _district(call: Call) -> District:
    return call.backend.region.directory.districts[call.district]


async def _cards(call: Call, unit: str | None) -> list[Card]:
    cards = await asyncio.to_thread(cards_of, _district(call), call.resources, unit)
    if unit and not cards:
        raise Refusal("unit_not_found", f"The roster has no unit {unit!r}.", 404)
    return cards


def _require_few(tags: int) -> None:
    if tags > MAX_TAGS:
        raise Refusal("too_many_tags", f"A page holds {MAX_TAGS} tags. Add `?unit=` to print one unit's.", 422)


async def _printed(district: District, tags: list[Tag], cards: list[Card]) -> web.Response:
    _require_few(len(tags) + sum(len(card.crew) for card in cards))
    return html_response(await run_apart(render_tags, district.name, tags, cards))
