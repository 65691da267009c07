"""One member's part of the report: entries, time inside, cylinders and air curve."""

from dataclasses import dataclass
from datetime import UTC, datetime

from markupsafe import Markup

from parboard.air_chart import Mark, air_chart
from parboard.cylinders import cylinder_named
from parboard.pressure import pressure_text
from parboard.rules.state import AirReport, Member, Move
from parboard_board.reports.chronicle import Chronicle, Wearing
from parboard_board.reports.lowest_pressures import Sample
from parboard_board.reports.moments import moment, time_of_day
from parboard_board.reports.source import Source
from parboard_board.reports.stays import entries_and_exits


@dataclass(frozen=True)
class Stay:
    entry: Move
    exited_at: datetime | None
    seconds: float


@dataclass(frozen=True)
class MemberSheet:
    member: Member
    stays: list[Stay]
    inside_s: float
    cylinders: int
    wearings: list[Wearing]
    lowest_psi: float | None
    chart: Markup | None
    measured: bool  # the curve is telemetry, and not gauge readings given by radio


def member_sheets(
    source: Source, chronicle: Chronicle, samples: dict[str, list[Sample]], interval_s: float
) -> list[MemberSheet]:
    incident, until, sheets = source.log.incident, source.until, []
    # A head that has since been named has handed its history on, and would count twice.
    for member in sorted((m for m in incident.members.values() if not m.replaced), key=lambda m: m.unit):
        stays, heard = _stays(member, until), samples.get(member.id, [])
        wearings = [wearing for wearing in chronicle.wearings if wearing.member == member.id]
        maydays = [story for story in chronicle.maydays.values() if story.mayday.member == member.id]
        reports = member.air_reports + [report for story in maydays for report in story.air_reports]
        pressures = [each.pressure_psi for each in heard] + [each.pressure_psi for each in reports]
        notes = [(wearing.start, f"took pack {wearing.pack}") for wearing in wearings[1:]]
        swaps = {at for at, _ in notes}
        notes += [(at, "changed cylinder") for at in member.cylinder_changes if at not in swaps]
        notes += [(story.mayday.declared_at, "MAYDAY") for story in maydays]
        sheets.append(
            MemberSheet(
                member,
                stays,
                inside_s=sum(stay.seconds for stay in stays),
                cylinders=_cylinders(member, until),
                wearings=wearings,
                lowest_psi=min(pressures, default=None),
                chart=_chart(source, member, heard, reports, notes, interval_s) if pressures else None,
                measured=bool(heard),
            )
        )
    return sheets


def _stays(member: Member, until: datetime) -> list[Stay]:
    return [
        Stay(entry, exited_at, ((exited_at or until) - entry.at).total_seconds())
        for entry, exited_at in entries_and_exits(member)
    ]


def _cylinders(member: Member, until: datetime) -> int:
    """Those breathed from inside. A fresh one that was never used does not count."""
    used: set[int] = set()
    ends = [*(move.at for move in member.moves[1:]), until]
    for move, end in zip(member.moves, ends, strict=False):
        if move.inside and move.on_air:
            first = sum(at <= move.at for at in member.cylinder_changes)
            used.update(range(first, max(first, sum(at < end for at in member.cylinder_changes)) + 1))
    return len(used)


def _chart(
    source: Source,
    member: Member,
    heard: list[Sample],
    reports: list[AirReport],
    notes: list[tuple[datetime, str]],
    interval_s: float,
) -> Markup:
    policy, zone, unit = source.log.incident.policy, source.log.incident.timezone, source.pressure_unit
    gauges = sorted(Sample(report.at.timestamp(), report.pressure_psi, "") for report in reports)
    curve, known = heard or gauges, sorted(heard + gauges)
    start = min([known[0].at, *(at.timestamp() for at, _ in notes)])
    end = max([known[-1].at, *(at.timestamp() for at, _ in notes)])
    changes = [at.timestamp() for at in member.cylinder_changes]

    # A line across a silence, a swap or a fresh cylinder would show pressures that nobody had.
    longest_gap_s = policy.link_lost_s + 2 * interval_s if heard else float("inf")
    points: list[tuple[float, float | None]] = []
    for before, sample in zip([curve[0], *curve], curve, strict=False):
        changed = any(before.at < at <= sample.at for at in changes)
        if changed or sample.pack != before.pack or sample.at - before.at > longest_gap_s:
            points.append((sample.at - start, None))
        points.append((sample.at - start, sample.pressure_psi))
    points.append((end - start, None))

    marks = []
    for at, label in notes:
        near = next((each for each in known if each.at >= at.timestamp()), known[-1])
        marks.append(Mark(at.timestamp() - start, near.pressure_psi, f"{label} ({time_of_day(at, zone)})"))
    for report in reports:
        label = f"reported {pressure_text(report.pressure_psi, unit)} ({time_of_day(report.at, zone)})"
        marks.append(Mark(report.at.timestamp() - start, report.pressure_psi, label))

    cylinder = cylinder_named(
        member.cylinder or policy.default_cylinder, policy, source.low_air_psi.get(curve[-1].pack)
    )
    levels = {"turn back": cylinder.turn_back_psi, "low air": cylinder.low_air_psi, "critical": cylinder.critical_psi}
    title = f"Air from {moment(datetime.fromtimestamp(start, UTC), zone)}"
    return Markup(
        air_chart(title, points, cylinder.rated_psi, levels, sorted(marks), unit)
    )  # it escapes all of its text
