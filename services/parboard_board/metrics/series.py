"""What an incident, its air and its alerts export. Pure: everything that it needs is passed in."""

from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import datetime

from parboard.messages.alerts import SEVERITY_OF, Alert
from parboard.messages.live import Air, AirStatus
from parboard.rules.par import outstanding
from parboard.rules.state import Incident
from parboard_board.metrics.page import Labels, Page, labels
from parboard_board.view.crews import inside_count

MEANINGS = {
    "parboard_incidents_open": "Open incidents in a district.",
    "parboard_incident_info": "1 for each open incident.",
    "parboard_incident_opened_timestamp_seconds": "When the incident was opened.",
    "parboard_incident_stale": "1 while some of the incident's series are withheld as stale.",
    "parboard_people_on_scene": "People checked in and not released.",
    "parboard_people_inside": "People in the hazard zone.",
    "parboard_alerts_open": "Alerts not yet cleared.",
    "parboard_par_due_timestamp_seconds": "When the next timed PAR is due.",
    "parboard_par_open": "1 while a PAR is being called.",
    "parboard_par_overdue": "1 while the open PAR is overdue.",
    "parboard_par_units_waiting": "Units in the open PAR that are not yet accounted for.",
    "parboard_station_linked": "1 while the base station is being heard.",
    "parboard_packs_on_air": "Packs on air, or worn by someone who is inside or lost.",
    "parboard_pack_pressure_psi": "Cylinder pressure.",
    "parboard_pack_time_to_low_air_seconds": "Forecast time until low air.",
    "parboard_pack_time_to_empty_seconds": "Forecast time until the cylinder is empty.",
    "parboard_pack_threshold_psi": "The pressures at which this cylinder is full, or raises an alert.",
}

_SOURCES = {source: labels(source=source) for source in ("telemetry", "reported", "estimated")}
_RATED, _TURN_BACK, _LOW_AIR, _CRITICAL = (
    labels(threshold=name) for name in ("rated", "turn_back", "low_air", "air_critical")
)
_USUAL_ALERTS = [
    labels(kind=kind, severity=severity, state=state)
    for kind, severity in SEVERITY_OF.items()
    for state in ("active", "acknowledged")
]


def drill_label(drill: bool) -> Labels:
    return labels(drill="true" if drill else "false")


def add_identity(page: Page, scope: Labels, incident: Incident, *, stale: bool) -> None:
    page.add("parboard_incident_info", labels(scope, drill_label(incident.drill), name=incident.name), 1)
    page.add("parboard_incident_opened_timestamp_seconds", scope, incident.opened_at.timestamp())
    page.add("parboard_incident_stale", scope, stale)


def add_people(page: Page, scope: Labels, incident: Incident) -> None:
    page.add("parboard_people_on_scene", scope, len(incident.members_on_scene()))
    page.add("parboard_people_inside", scope, sum(inside_count(incident, unit) for unit in incident.units_on_scene()))


def add_alerts(page: Page, scope: Labels, alerts: Iterable[Alert]) -> None:
    counts = Counter(dict.fromkeys(_USUAL_ALERTS, 0))
    counts.update(labels(kind=alert.kind, severity=alert.severity, state=alert.state) for alert in alerts)
    for which, count in counts.items():
        page.add("parboard_alerts_open", labels(scope, which), count)


def add_par(page: Page, scope: Labels, incident: Incident) -> None:
    due_at = incident.timers.get("par")
    page.add("parboard_par_due_timestamp_seconds", scope, due_at.timestamp() if due_at else None)
    page.add("parboard_par_open", scope, incident.par is not None)
    page.add("parboard_par_overdue", scope, incident.par is not None and incident.par.overdue)
    page.add("parboard_par_units_waiting", scope, len(outstanding(incident)))


def add_air(page: Page, scope: Labels, incident: Incident, status: AirStatus, now: datetime) -> None:
    linked = {station.station for station in status.stations if station.linked}
    for station in sorted({*incident.stations, *(heard.station for heard in status.stations)}):
        page.add("parboard_station_linked", labels(scope, station=station), station in linked)

    counts = dict.fromkeys(_SOURCES, 0)
    for unit, seat, slot, air in _packs_in_use(incident, status):
        counts[air.source] += 1
        _add_pack(page, labels(scope, unit=unit, seat=seat, slot=slot), incident, air, now)
    for source, count in counts.items():
        page.add("parboard_packs_on_air", labels(scope, _SOURCES[source]), count)


def _packs_in_use(incident: Incident, status: AirStatus) -> Iterator[tuple[str, str, str, Air]]:
    """Unit, seat, slot and air. Released members keep their place in the order, so nobody's slot moves."""
    for number, member in enumerate(incident.members.values(), 1):
        air = status.members.get(member.id)
        # Pressure stops falling when someone stops breathing, and that is no time to take them off a wallboard.
        if air and not member.released and (air.on_air or member.inside or incident.may_be_lost(member)):
            yield member.unit, member.seat or f"#{number}", str(number), air
    for stand_in in incident.stand_ins.values():
        if air := status.stand_ins.get(stand_in.id):
            yield stand_in.unit, "stand-in", stand_in.id, air
    for air in status.holding_bin:
        if air.on_air and air.pack and air.pack not in incident.packs:
            yield "", "unassigned", air.pack, air


def _add_pack(page: Page, pack: Labels, incident: Incident, air: Air, now: datetime) -> None:
    sourced = labels(pack, _SOURCES[air.source])
    page.add("parboard_pack_pressure_psi", sourced, air.pressure_psi)
    age_s = max(0.0, (now - air.as_of).total_seconds())
    for name, left_s in (
        ("parboard_pack_time_to_low_air_seconds", air.seconds_to_low_air),
        ("parboard_pack_time_to_empty_seconds", air.seconds_to_empty),
    ):
        page.add(name, sourced, None if left_s is None else max(0.0, left_s - age_s))
    for threshold, pressure_psi in (
        (_RATED, air.rated_psi),
        (_TURN_BACK, air.rated_psi * incident.policy.turn_back_fraction),
        (_LOW_AIR, air.low_air_psi),
        (_CRITICAL, air.rated_psi * incident.policy.air_critical_fraction),
    ):
        page.add("parboard_pack_threshold_psi", Labels(f"{pack},{threshold}"), pressure_psi)
