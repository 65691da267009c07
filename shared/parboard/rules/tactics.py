"""Strategy, benchmarks, hazards and reports, and which of them open a PAR."""

from parboard.messages.commands import (
    LogNote,
    MarkBenchmark,
    ReportConditions,
    ReportHazard,
    SetStrategy,
    UpdateIncident,
)
from parboard.messages.events import (
    BenchmarkMarked,
    ConditionsReported,
    HazardReported,
    IncidentUpdated,
    NoteLogged,
    StrategySet,
)
from parboard.rules import par
from parboard.rules.lookup import unit_named
from parboard.rules.state import Incident
from parboard.rules.turn import Stamp, Turn, apply, decide


@decide.register
def _set_strategy(command: SetStrategy, turn: Turn) -> None:
    before = turn.incident.strategy
    turn.emit(StrategySet(command.strategy))
    if before == "offensive" and turn.incident.strategy == "defensive":
        par.open_for_everyone(turn, "defensive")


@apply.register
def _strategy_set(event: StrategySet, incident: Incident, stamp: Stamp) -> None:
    if incident.is_latest(stamp.at, "strategy") and event.strategy != incident.strategy:
        incident.strategy, incident.strategy_at, incident.strategy_seq = event.strategy, stamp.at, incident.seq


@decide.register
def _mark_benchmark(command: MarkBenchmark, turn: Turn) -> None:
    policy = turn.incident.policy
    turn.emit(BenchmarkMarked(command.benchmark))
    if command.benchmark == "all_clear" and policy.par_on_all_clear:
        par.open_for_everyone(turn, "all_clear")
    if command.benchmark == "under_control" and policy.par_on_under_control:
        par.open_for_everyone(turn, "under_control")


@apply.register
def _benchmark_marked(event: BenchmarkMarked, incident: Incident, stamp: Stamp) -> None:
    incident.benchmarks[event.benchmark] = min(stamp.at, incident.benchmarks.get(event.benchmark, stamp.at))


@decide.register
def _report_hazard(command: ReportHazard, turn: Turn) -> None:
    turn.emit(HazardReported(command.hazard, command.location))
    par.open_for_everyone(turn, "hazard")


@apply.register
def _hazard_reported(event: HazardReported, incident: Incident, stamp: Stamp) -> None:
    incident.hazards[event.hazard] = max(stamp.at, incident.hazards.get(event.hazard, stamp.at))


@decide.register
def _report_conditions(command: ReportConditions, turn: Turn) -> None:
    turn.emit(ConditionsReported(unit_named(turn, command).id, command.conditions, command.actions, command.needs))


@decide.register
def _log_note(command: LogNote, turn: Turn) -> None:
    turn.emit(NoteLogged(command.text))


@decide.register
def _update_incident(command: UpdateIncident, turn: Turn) -> None:
    turn.emit(IncidentUpdated(command.name, command.address, command.kind))


@apply.register
def _incident_updated(event: IncidentUpdated, incident: Incident, stamp: Stamp) -> None:
    for detail in ("name", "address", "kind"):
        if getattr(event, detail) and incident.is_latest(stamp.at, "incident", detail):
            setattr(incident, detail, getattr(event, detail))
