"""The after-action report."""

from parboard_board.reports.chronicle import Chronicle
from parboard_board.reports.lapses import lapses
from parboard_board.reports.lowest_pressures import LowestPressures
from parboard_board.reports.member_sheets import member_sheets
from parboard_board.reports.printing import render_page
from parboard_board.reports.sentences import CHECKLIST, TRIGGERS, Narrator
from parboard_board.reports.source import Source
from parboard_board.reports.timeline import corrections, timeline


async def make_report(source: Source) -> bytes:
    chronicle = Chronicle(source.log)
    pressures = LowestPressures(chronicle.wearings, source.until)
    await pressures.read(source.database_url, source.log.incident.district)
    return render_report(source, chronicle, pressures)


def render_report(source: Source, chronicle: Chronicle, pressures: LowestPressures) -> bytes:
    log = source.log
    narrator = Narrator(log, source.pressure_unit)
    lines = timeline(log, narrator)
    entries = {line.commit.seq: line for line in lines if line.at == line.commit.at}
    return render_page(
        "after_action.html",
        source=source,
        incident=log.incident,
        chronicle=chronicle,
        name=narrator.name,
        pressure=narrator.pressure,
        lines=lines,
        overrides=[line for line in entries.values() if line.commit.override_reason],
        corrections=corrections(log, lines),
        lapses=lapses(log, chronicle, source.alerts),
        alerts=[alert for alert in source.alerts if alert.severity != "notice"],
        sheets=member_sheets(source, chronicle, pressures.by_member(), pressures.interval_s),
        interval_s=pressures.interval_s,
        checklist=CHECKLIST,
        triggers=TRIGGERS,
    )
