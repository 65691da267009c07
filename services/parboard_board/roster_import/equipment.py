"""Rows of units and of packs, merged with those stored."""

from msgspec.structs import replace

from parboard.cylinders import rating_of
from parboard.messages.settings import RegisteredPack, RosterUnit
from parboard.rules.unit_names import UnitNames, tidy
from parboard_board.roster_import.sheet import Sheet


def merge_units(sheet: Sheet, stored: dict[str, RosterUnit], names: UnitNames) -> dict[int, RosterUnit]:
    by_key = {names.key(unit.id): unit for unit in stored.values()}
    rows: dict[str, int] = {}
    merged = {}
    for row, fields in sheet.lines:
        key = names.key(unit_id := fields.pop("id"))
        if rows.setdefault(key, row) != row:
            sheet.complain(row, "id", f"row {rows[key]} has the same unit")
        unit = by_key.get(key) or RosterUnit(unit_id)
        merged[row] = replace(unit, passport=replace(unit.passport, **fields))
    return merged


def merge_packs(
    sheet: Sheet, stored: dict[str, RegisteredPack], names: UnitNames, default_cylinder: str
) -> tuple[dict[int, RegisteredPack], list[RegisteredPack]]:
    """The rows' packs, and those that lose their seat to one and become spares."""

    def seat_of(pack: RegisteredPack) -> tuple[str, str]:
        return names.key(pack.unit or ""), tidy(pack.seat or "").casefold()

    rows: dict[str, int] = {}
    seats: dict[tuple[str, str], int] = {}
    merged = {}
    for row, fields in sheet.lines:
        pack = replace(stored.get(fields["id"]) or RegisteredPack(fields["id"]), **fields)
        if fields.get("seat") and "spare" not in fields:
            pack.spare = False
        if rows.setdefault(pack.id, row) != row:
            sheet.complain(row, "id", f"row {rows[pack.id]} has the same pack")
        if pack.seat and (pack.unit is None or pack.spare or pack.repeater):
            sheet.complain(row, "seat", "a seat needs a unit, and a spare or a repeater has none")
        elif pack.seat and (first := seats.setdefault(seat_of(pack), row)) != row:
            sheet.complain(row, "seat", f"row {first} has the same unit and seat")
        cylinder = pack.cylinder or default_cylinder
        if pack.low_air_psi is not None and not 0 < pack.low_air_psi < rating_of(cylinder).psi:
            sheet.complain(row, "low_air_psi", f"low air must be above 0 and below a full {cylinder} cylinder")
        merged[row] = pack
    unseated = (pack for pack in stored.values() if pack.id not in rows and pack.seat and seat_of(pack) in seats)
    return merged, [replace(pack, unit=None, seat=None, spare=True) for pack in unseated]
