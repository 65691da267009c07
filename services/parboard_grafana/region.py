"""The region wallboard: every open incident, for a dispatch room. The totals leave drills out."""

from grafana_foundation_sdk.builders.dashboard import Dashboard

from parboard_grafana.panels import (
    CAUTION,
    DANGER,
    DRILL,
    NEUTRAL,
    NONE,
    UNKNOWN,
    WARNING,
    WELL,
    Query,
    gauges,
    tiles,
    variable,
    wallboard,
)
from parboard_grafana.queries import INCIDENT, SEVERITIES, Incidents, relabel, with_pack_name

PICTURE_WORDS = {0: ("LIVE", WELL), 1: ("STALE", UNKNOWN)}
PAR_WORDS = {0: ("not called", NEUTRAL), 1: ("CALLING", CAUTION), 2: ("OVERDUE", DANGER)}

_ALL = Incidents('district=~"$district"')
_OPEN = _ALL.gauge("incidents_open", "district, drill")
_NOT_DRILLS = f"unless on ({INCIDENT}) " + _ALL.listed('drill="true"')


def region() -> Dashboard:
    real = _ALL.gauge("incidents_open", "district", 'drill="false"')
    drills = _ALL.gauge("incidents_open", "district", 'drill="true"')
    picture = Query(f"max({_ALL.gauge('incident_stale')}) or 0 * sum({_OPEN})")
    inside = _ALL.gauge("people_inside")
    all_inside = Query(f"sum({_ALL.or_unknown(inside)} {_NOT_DRILLS}) or 0 * sum({_OPEN})")
    by_district = Query(real, "{{district}}"), Query(f"{drills} > 0", "DRILL / {{district}}", DRILL)
    none_open = {NONE: ("no incidents", NEUTRAL)}
    board = wallboard(
        "parboard-region",
        "Parboard region wallboard",
        (
            5,
            [
                (4, tiles("Picture", picture, words=PICTURE_WORDS)),
                (4, tiles("Open incidents", Query(f"sum({real})"))),
                (4, tiles("People inside", all_inside)),
                (4, tiles("Emergencies", _alert_total("emergency"), steps=[(0, WELL), (1, DANGER)])),
                (4, tiles("Urgent alerts", _alert_total("urgent"), steps=[(0, WELL), (1, WARNING)])),
                (4, tiles("Drills", Query(f"sum({drills})"), steps=[(0, NEUTRAL), (1, DRILL)])),
            ],
        ),
        (
            12,
            [
                (12, tiles("Active alerts", *_alerts(), words={0: ("none", WELL)})),
                (12, gauges("Lowest air", *_lowest_air(), words={NONE: ("none", NEUTRAL)})),
            ],
        ),
        (
            9,
            [
                (6, tiles("Open incidents by district", *by_district)),
                (9, tiles("Inside, by incident", _each_incident(inside), words=none_open)),
                (9, tiles("PAR", _each_incident(_ALL.par_state), words=PAR_WORDS | none_open)),
            ],
        ),
    )
    districts = variable("district", "label_values(parboard_incidents_open, district)")
    return board.with_variable(districts.multi(True).include_all(True).all_value(".+"))


def _quiet(label: str) -> str:
    return relabel(f"(sum({_OPEN}) == 0) + {NONE}", label, "", "Region")


def _each_incident(expr: str) -> Query:
    return Query(f"{_ALL.titled(_ALL.or_unknown(expr))} or {_quiet('title')}", "{{title}}")


def _alert_total(severity: str) -> Query:
    counts = _ALL.alerts(INCIDENT, f'severity="{severity}"')
    return Query(f"sum({counts} {_NOT_DRILLS}) or 0 * {_ALL.alerts('')}")


def _alerts() -> list[Query]:
    queries = []
    for severity, colour in SEVERITIES:
        found = "(" + _ALL.alerts(f"{INCIDENT}, kind", f'severity="{severity}"') + " > 0)"
        # An alert on no open incident, such as a stray pack's PASS, goes under its district's name.
        stray = f'label_join({found} unless on ({INCIDENT}) {_ALL.listed()}, "title", "", "district")'
        named = f'label_join({_ALL.titled(found)} or {stray}, "alert", ": ", "title", "kind")'
        queries.append(Query(named, "{{alert}}", colour))
    return [*queries, Query(f"{_ALL.alerts('')} == 0", "Alerts")]


def _lowest_air() -> list[Query]:
    lowest = _ALL.titled(with_pack_name(f"bottomk by ({INCIDENT}) (1, {_ALL.air_percent})"))
    others = f'label_join({_ALL.titled(_ALL.without(_ALL.air_percent))}, "pack", "", "title")'
    return [
        *_ALL.by_air_level(f'label_join({lowest}, "pack", " / ", "title", "pack")'),
        Query(f"{others} or {_quiet('pack')}", "{{pack}}"),
    ]
