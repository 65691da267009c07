"""Importing a spreadsheet of members, units or packs."""

import msgspec

from parboard.messages.requests import Unavailable
from parboard.messages.settings import PackRegistry, Roster
from parboard.runtime.http import read_body
from parboard_board.apart import run_apart
from parboard_board.api.routing import ADMINS, Call, Routes
from parboard_board.roster_import.plan import Holdings, ImportOptions, ImportSummary, Plan, plan_encoded
from parboard_board.roster_import.sheet import MAX_FILE_BYTES

MAX_ATTEMPTS = 3

routes = Routes()


class _Overtaken(Exception):
    """The plan was made from settings that have changed since."""


@routes.add("POST", "/districts/{district}/roster", ADMINS, max_body_bytes=MAX_FILE_BYTES, takes_file=True)
async def import_roster(call: Call, query: ImportOptions) -> ImportSummary:
    """Add and update members, units or packs from a CSV, TSV or xlsx file. Nothing is ever removed."""
    content = await read_body(call.request, MAX_FILE_BYTES)
    for _ in range(MAX_ATTEMPTS):
        try:
            return await _import(call, content, query)
        except _Overtaken:
            continue
    raise Unavailable("Other changes to the roster kept landing first. Try again.")


async def _import(call: Call, content: bytes, options: ImportOptions) -> ImportSummary:
    await call.backend.journal.catch_up()
    held = _holdings(call)
    plan = msgspec.json.decode(await run_apart(plan_encoded, content, options, msgspec.json.encode(held)), type=Plan)
    summary, updates = plan.summary, plan.updates

    def revised() -> Roster | PackRegistry:
        now, by = _holdings(call), call.token.name
        if getattr(now, summary.kind) != getattr(held, summary.kind):
            raise _Overtaken
        if summary.kind == "packs":
            return PackRegistry(district=call.district, packs=[*(now.packs | updates.packs).values()], changed_by=by)
        members, units = now.members | updates.members, now.units | updates.units
        return Roster(district=call.district, members=[*members.values()], units=[*units.values()], changed_by=by)

    if options.dry_run:
        call.backend.require_room(revised())
    elif summary.added or summary.changed:
        await call.backend.revise(revised)
    call.audit_details.update(kind=summary.kind, added=summary.added, changed=summary.changed)
    return summary


def _holdings(call: Call) -> Holdings:
    has, policy = call.resources, call.backend.region.directory.districts[call.district].policy
    return Holdings(has.members, has.units, has.packs, has.riding, dict(policy.unit_aliases), policy.default_cylinder)
