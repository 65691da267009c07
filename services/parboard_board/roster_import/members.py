"""Which stored member each row is."""

import hashlib
from collections import defaultdict
from itertools import count

from msgspec.structs import replace

from parboard.messages.settings import RosterMember
from parboard.rules.lookup import same
from parboard.rules.unit_names import tidy
from parboard_board.roster_import import values
from parboard_board.roster_import.sheet import Line, Sheet

MAX_NAMESAKES = 200


def name_key(name: str) -> str:
    return tidy(name).casefold()


def merge_members(sheet: Sheet, stored: dict[str, RosterMember]) -> dict[int, RosterMember]:
    """Each row's member as it will be stored, by row number."""
    merged: dict[int, RosterMember] = {}
    claimed: dict[str, int] = {}
    holders = dict(stored)

    def claim(line: Line, member_id: str) -> None:
        earlier = stored.get(member_id) or RosterMember(member_id, line.fields["name"])
        surname_only = "last" in sheet.columns and "first" not in sheet.columns
        if surname_only and name_key(earlier.name).endswith(f" {name_key(line.fields['name'])}"):
            line.fields["name"] = earlier.name
        merged[line.row] = holders[member_id] = replace(earlier, **line.fields | {"id": member_id})
        claimed[member_id] = line.row

    without_id: dict[str, list[Line]] = defaultdict(list)
    for line in sheet.lines:
        if not line.fields.get("id"):
            line.fields.pop("id", None)
            without_id[name_key(line.fields["name"])].append(line)
            continue
        try:
            member_id = _roster_id(line, holders, claimed)
        except ValueError as error:
            sheet.complain(line.row, "id", str(error))
        else:
            claim(line, member_id)

    free: dict[str, list[RosterMember]] = defaultdict(list)
    for member in stored.values():
        if member.id not in claimed:
            free[name_key(member.name)].append(member)
    for name, lines in without_id.items():
        if len(lines) > MAX_NAMESAKES:
            sheet.complain(lines[0].row, "name", f"over {MAX_NAMESAKES} rows have this name and no id")
            continue
        paired = _pair(sheet, lines, free[name])
        new_ids = (each for n in count() if (each := _made_id(name, n)) not in holders)
        for line in lines:
            claim(line, paired.get(line.row) or next(new_ids))
    return dict(sorted(merged.items()))


def _made_id(name: str, number: int) -> str:
    return "m-" + hashlib.sha256(f"{name}/{number}".encode()).hexdigest()[:6]


def _roster_id(line: Line, holders: dict[str, RosterMember], claimed: dict[str, int]) -> str:
    """Badge numbers repeat between agencies, so the later agency's is qualified, as at check-in."""
    member_id, agency = str(line.fields["id"]), line.fields.get("agency")
    qualified = f"{agency} {member_id}"
    holder = holders.get(member_id)
    if agency and qualified in holders:
        member_id = qualified
    elif holder and not same(holder.agency, agency):
        namesake = same(holder.name, line.fields["name"])
        if agency and (holder.agency or member_id in claimed or not namesake):
            member_id = values.name(qualified) or qualified
        elif not namesake and ("agency" in line.fields or member_id not in claimed):
            raise ValueError(f"this id is {holder.name}'s, of {holder.agency}. Give this row its agency")
    if member_id in claimed:
        raise ValueError(f"row {claimed[member_id]} has the same id")
    return member_id


def _pair(sheet: Sheet, lines: list[Line], free: list[RosterMember]) -> dict[int, str]:
    """Pairs rows with stored people of their name, surest first. A guess could give one the other's medical notes."""
    paired: dict[int, str] = {}

    def candidates(line: Line, *names: str) -> list[RosterMember]:
        return [m for m in free if all(getattr(m, name) == line.fields[name] for name in names if name in line.fields)]

    def possible(line: Line, among: list[RosterMember]) -> list[RosterMember]:
        agency = line.fields.get("agency")
        return [m for m in among if not (agency and m.agency) or same(agency, m.agency)]

    def pair(line: Line, member: RosterMember) -> None:
        paired[line.row] = member.id
        free.remove(member)

    def waiting() -> list[Line]:
        return [line for line in lines if line.row not in paired]

    for line in lines:
        if unchanged := candidates(line, *line.fields):
            pair(line, unchanged[0])
    for names in (("agency", "unit", "rank"), ("unit",), ("agency",), ()):
        fits = {line.row: possible(line, candidates(line, *names)) for line in waiting()}
        wanted = [member.id for members in fits.values() for member in members]
        for line in waiting():
            if len(fits[line.row]) == 1 and wanted.count(fits[line.row][0].id) == 1:
                pair(line, fits[line.row][0])
    for line in waiting():
        if ids := [member.id for member in possible(line, free)][:5]:
            sheet.complain(
                line.row, "name", f"several people have this name. Give the row an id: {', '.join(ids)} or a new one"
            )
    return paired
