"""The incident wallboard: one incident's air, alerts and PAR."""

from grafana_foundation_sdk.builders.dashboard import Dashboard

from parboard_grafana.panels import (
    CAUTION,
    DANGER,
    DRILL,
    NEUTRAL,
    NO_DATA,
    NONE,
    UNKNOWN,
    WARNING,
    WELL,
    Panel,
    Query,
    curves,
    gauges,
    tiles,
    timeline,
    variable,
    wallboard,
)
from parboard_grafana.queries import AIR_LEVELS, SEVERITIES, Incidents, relabel, with_pack_name
from parboard_grafana.region import PAR_WORDS, PICTURE_WORDS

_ONE = Incidents('incident="$incident"')
_NO_PACKS = {NONE: ("none", NEUTRAL)}


def incident() -> Dashboard:
    drill = _ONE.listed('drill="true"')
    heading = Query(_ONE.titled(f"{drill} or {_ONE.listed()} * 0"), "{{title}}")
    countdown = tiles(
        "Next PAR",
        Query(_ONE.par_countdown_s),
        steps=[(0, CAUTION), (60, NEUTRAL)],
        words={NONE: ("no timer", NEUTRAL), 0: ("DUE", WARNING)},
        unit="dthms",
    )
    linked = _ONE.gauge("station_linked", "station")
    no_stations = relabel(f"max({_ONE.gauge('packs_on_air')}) * 0 + {NONE} unless on () {linked}", "station", "", "All")
    stations = tiles(
        "Base stations",
        Query(f"{linked} or {no_stations}", "{{station}}"),
        words={NONE: ("none", NEUTRAL), 0: ("LOST", DANGER), 1: ("linked", WELL)},
    )
    time_left = tiles(
        "Time to low air",
        *_packs(_ONE.pack_gauge("time_to_low_air_seconds"), forecast=True),
        words={NONE: ("no forecast", NEUTRAL)},
        unit="dthms",
    )
    board = wallboard(
        "parboard-incident",
        "Parboard incident",
        (
            4,
            [
                (6, tiles("Incident", heading, words={0: ("INCIDENT", NEUTRAL), 1: ("DRILL", DRILL)})),
                (3, tiles("Picture", Query(_ONE.gauge("incident_stale")), words=PICTURE_WORDS)),
                (2, tiles("Inside", Query(_ONE.gauge("people_inside")))),
                (3, tiles("PAR", Query(_ONE.par_state), words=PAR_WORDS)),
                (3, tiles("Units awaited", Query(_ONE.gauge("par_units_waiting")), steps=[(0, NEUTRAL), (1, CAUTION)])),
                (4, countdown),
                (3, stations),
            ],
        ),
        (
            13,
            [
                (10, gauges("Air", *_packs(_ONE.air_percent), words=_NO_PACKS)),
                (7, tiles("Pressure", *_packs(_ONE.pack_gauge("pressure_psi")), words=_NO_PACKS, unit="suffix: psi")),
                (7, time_left),
            ],
        ),
        (9, [(12, curves("Air over time", *_air_curves(), unit="percent")), (12, _alert_timeline())]),
    )
    choices = variable("incident", f"query_result(max by (incident, title) ({Incidents('').titles}))")
    return board.with_variable(choices.regex('/incident="(?<value>[^"]+)|title="(?<text>[^"]+)/g'))


def _packs(figure: str, *, forecast: bool = False) -> list[Query]:
    if forecast:
        # A pack with no forecast keeps its tile, so that nobody drops off the wall.
        figure = f"({figure} or {_ONE.pack_gauge('pressure_psi')} * 0 + {NONE})"
    nobody = Query(relabel(_ONE.without(figure), "pack", "", "Packs on air"), "{{pack}}")
    return [*_ONE.by_air_level(with_pack_name(f"sort({figure})")), nobody]


def _air_curves() -> list[Query]:
    thresholds = [
        Query(f"max({_ONE.percent_of_rated(_ONE.threshold_psi(threshold))})", word, colour)
        for threshold, word, colour in AIR_LEVELS
    ]
    return [Query(with_pack_name(_ONE.air_percent), "{{pack}}"), *thresholds]


def _alert_timeline() -> Panel:
    words = {NONE: (NO_DATA, UNKNOWN), 0: ("live", WELL)}
    ranked = []
    for rank, (severity, colour) in enumerate(SEVERITIES, 1):
        words[rank] = (severity.upper(), colour)
        ranked.append("(" + _ONE.alerts("kind", f'severity="{severity}"') + f" > 0) * 0 + {rank}")
    # A gap in a row means no alert only while this one says that alerts were known.
    feed = Query(f"{_ONE.alerts('')} * 0 or vector({NONE})", "Alert feed")
    return timeline("Alerts", feed, Query(" or ".join(ranked), "{{kind}}"), words=words)
