"""The contents of ICS 201, 211 and 214 on our own pages. What the log does not hold is left blank."""

from collections import defaultdict
from datetime import datetime
from functools import partial
from typing import Literal

from parboard.messages import events as e
from parboard.rules.wording import division_called, where
from parboard_board.reports.chronicle import Chronicle
from parboard_board.reports.printing import render_page
from parboard_board.reports.sentences import Narrator
from parboard_board.reports.source import Source
from parboard_board.reports.timeline import GRAVE, timeline

Form = Literal["201", "211", "214"]

# What someone taking over command needs to hear.
_BRIEFING = (
    *GRAVE, e.IncidentOpened, e.IncidentClosed, e.CommandAssumed, e.StrategySet, e.BenchmarkMarked, e.UnitAssigned,
    e.ParCompleted, e.ConditionsReported, e.NoteLogged, e.EvacuationEnded,
)  # fmt: skip


def make_form(source: Source, form: Form) -> bytes:
    log, incident = source.log, source.log.incident
    chronicle, narrator = Chronicle(log), Narrator(log, source.pressure_unit)
    told = [
        (line.at, seq, event, sentence)
        for line in timeline(log, narrator)
        for seq, event, sentence in line.told
        if not line.struck
    ]
    unit_logs: dict[str, list[tuple[datetime, str]]] = defaultdict(list)
    for at, seq, _, sentence in told:
        for unit in chronicle.units_of[seq]:
            unit_logs[unit].append((at, sentence))
    crews: dict[str, dict[str, None]] = defaultdict(dict)
    for visit in chronicle.visits:
        visit.crew = {member: at for member, at in visit.crew.items() if not incident.members[member].replaced}
        crews[visit.unit] |= dict.fromkeys(visit.crew)
    plan = incident.site_plan
    drawn = [floor for floor, _ in plan.strokes] + [u.marker.floor for u in incident.units_on_scene() if u.marker]
    return render_page(
        f"ics_{form}.html",
        source=source,
        incident=incident,
        chronicle=chronicle,
        name=narrator.name,
        where=partial(where, incident),
        division=partial(division_called, incident.policy),
        actions=[(at, sentence) for at, _, event, sentence in told if isinstance(event, _BRIEFING)],
        command_log=[
            (at, sentence)
            for at, seq, event, sentence in told
            if isinstance(event, _BRIEFING) or not any(chronicle.units_of[seq])
        ],
        unit_logs=unit_logs,
        crews=crews,
        floors=list(dict.fromkeys(drawn)),
    )
