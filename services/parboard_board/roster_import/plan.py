"""What importing a file would do. Pure, and in bytes both ways, so that it can run in a process of its own."""

from collections import defaultdict
from typing import Any

import msgspec
from msgspec import Struct
from msgspec.structs import asdict

from parboard.messages.fields import Input, Name
from parboard.messages.requests import Refusal
from parboard.messages.settings import MAX_REGISTERED_PACKS, RegisteredPack, Rider, RosterMember, RosterUnit
from parboard.rules.lookup import same
from parboard.rules.unit_names import UnitNames
from parboard_board.roster_import.columns import SheetKind
from parboard_board.roster_import.equipment import merge_packs, merge_units
from parboard_board.roster_import.members import merge_members, name_key
from parboard_board.roster_import.sheet import Sheet, read_sheet

MAX_LISTED = 1000


class ImportOptions(Input):
    """`kind` and `encoding` are worked out from the file unless given. `agency` is for members whose row has none."""

    dry_run: bool = False
    kind: SheetKind | None = None
    encoding: Name | None = None
    agency: Name | None = None


class ImportedField(Struct):
    """Medical notes are shown only as `(hidden)`."""

    field: str
    before: str | None
    after: str | None


class ImportedRow(Struct):
    """`row` is null for a pack that is not in the file, and loses its seat to one that is."""

    row: int | None
    id: str
    name: str | None
    new: bool
    fields: list[ImportedField]


class ImportSummary(Struct, kw_only=True):
    """`rows` holds the first 1,000 that differ, changes before additions. `encoding` is null for a workbook."""

    dry_run: bool
    kind: SheetKind
    encoding: str | None
    added: int
    changed: int
    unchanged: int
    unknown_columns: list[str]
    notices: list[str]
    rows: list[ImportedRow]


class Holdings(Struct):
    members: dict[str, RosterMember] = {}
    units: dict[str, RosterUnit] = {}
    packs: dict[str, RegisteredPack] = {}
    riding: dict[str, list[Rider]] = {}
    unit_aliases: dict[str, str] = {}
    default_cylinder: str = "4500/45"


class Plan(Struct):
    """`updates` holds only what is new or different."""

    summary: ImportSummary
    updates: Holdings


def plan_encoded(content: bytes, options: ImportOptions, holdings: bytes) -> bytes:
    return msgspec.json.encode(plan(content, options, msgspec.json.decode(holdings, type=Holdings)))


def plan(content: bytes, options: ImportOptions, held: Holdings) -> Plan:
    names = UnitNames(held.unit_aliases)
    sheet = read_sheet(content, options.kind, options.encoding, names)
    stored: dict[str, Any] = getattr(held, sheet.kind)
    merged = _merge(sheet, options, held, names)
    sheet.refuse_if_wrong()
    differing = [(row, item) for row, item in merged if stored.get(item.id) != item]
    differing.sort(key=lambda each: each[1].id not in stored)
    updates = Holdings()
    getattr(updates, sheet.kind).update({item.id: item for _, item in differing})
    if len(held.packs | updates.packs) > MAX_REGISTERED_PACKS:
        raise Refusal("too_many_packs", f"A district may register {MAX_REGISTERED_PACKS} packs.")
    added = sum(item.id not in stored for _, item in differing)
    summary = ImportSummary(
        dry_run=options.dry_run,
        kind=sheet.kind,
        encoding=sheet.encoding,
        added=added,
        changed=len(differing) - added,
        unchanged=len(merged) - len(differing),
        unknown_columns=sheet.unknown_columns,
        notices=_notices(sheet, options, held, updates),
        rows=[_difference(row, stored.get(item.id), item) for row, item in differing[:MAX_LISTED]],
    )
    return Plan(summary, updates)


def _merge(sheet: Sheet, options: ImportOptions, held: Holdings, names: UnitNames) -> list[tuple[int | None, Any]]:
    if sheet.kind == "units":
        return [*merge_units(sheet, held.units, names).items()]
    if sheet.kind == "packs":
        packs, unseated = merge_packs(sheet, held.packs, names, held.default_cylinder)
        return [*packs.items(), *((None, pack) for pack in unseated)]
    if options.agency:
        for line in sheet.lines:
            line.fields["agency"] = line.fields.get("agency") or options.agency.strip()
    members = merge_members(sheet, held.members)
    riders = {rider.member: rider.name for crew in held.riding.values() for rider in crew if rider.name}
    for row, member in members.items():
        if member.id in riders and not same(riders[member.id], member.name):
            sheet.complain(row, "id", f"{riders[member.id]} rides with this id. Tag them off first")
    return [*members.items()]


def _notices(sheet: Sheet, options: ImportOptions, held: Holdings, updates: Holdings) -> list[str]:
    notices = list(sheet.notices)
    if sheet.encoding == "windows-1252" and not options.encoding:
        notices.append("The file was read as Windows-1252. If accents look wrong, give its encoding.")
    namesakes: dict[str, list[RosterMember]] = defaultdict(list)
    for member in (held.members | updates.members).values():
        namesakes[name_key(member.name)].append(member)
    for group in namesakes.values():
        if len(group) > 1 and any(member.id not in held.members for member in group):
            ids = ", ".join(member.id for member in group[:5])
            notices.append(f"{len(group)} listings are called {group[0].name} ({ids}). Link any who are one person.")
    return notices[:MAX_LISTED]


def _difference(row: int | None, earlier: Struct | None, item: Any) -> ImportedRow:
    before, after = _flat(earlier) if earlier else {}, _flat(item)
    if earlier is None:
        before = _flat(type(item)(item.id, item.name) if isinstance(item, RosterMember) else type(item)(item.id))
    fields = [
        ImportedField(name, _shown(name, before[name]) if earlier else None, _shown(name, value))
        for name, value in after.items()
        if value != before[name]
    ]
    return ImportedRow(row, item.id, after.get("name"), earlier is None, fields)


def _flat(item: Struct) -> dict[str, Any]:
    return asdict(item.passport if isinstance(item, RosterUnit) else item)


def _shown(name: str, value: object) -> str | None:
    if value is None or value == []:
        return None
    if name == "medical_notes":
        return "(hidden)"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return ", ".join(value) if isinstance(value, list) else f"{value:g}" if isinstance(value, float) else str(value)
