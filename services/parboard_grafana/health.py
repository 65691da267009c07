"""The system health wallboard. These counters belong to one process each, so they are summed."""

from grafana_foundation_sdk.builders.dashboard import Dashboard

from parboard import SERVICES
from parboard_grafana.panels import DANGER, NEUTRAL, NONE, WARNING, WELL, Query, curves, tiles, wallboard
from parboard_grafana.queries import relabel

_ALERTING_IS_READY = '(max(parboard_service_ready{service="alerting"}) == 1)'
_ANY_IS_BAD = [(0, WELL), (0.001, WARNING)]


def health() -> Dashboard:
    ready = Query(_each_service("max by (service) (parboard_service_ready)"), "{{service}}")
    lag = Query(_each_service("max by (service) (parboard_consumer_lag_seconds)"), "{{service}}")
    buckets = f"sum by (le) ({_recent('parboard_alert_latency_seconds_bucket')})"
    latency = Query(
        f"histogram_quantile(0.99, {buckets}) >= 0 and on () {_ALERTING_IS_READY} or {_ALERTING_IS_READY} * {NONE}"
    )
    latency_tile = tiles(
        "Alert to webhook, p99, 5 min",
        latency,
        steps=[(0, WELL), (1, WARNING), (10, DANGER)],
        words={NONE: ("none sent", NEUTRAL)},
        unit="s",
    )
    rejects = (
        Query(_total('parboard_ingest_frames_total{outcome="refused"}'), "frames"),
        Query(_total('parboard_ingest_readings_total{outcome="rejected"}'), "readings"),
    )
    faults = (
        Query(_total("parboard_air_pack_failures_total"), "air rules"),
        Query(_total("parboard_recorder_rows_set_aside_total"), "rows set aside"),
    )
    undelivered = Query(_webhooks("failed"), "failed attempts"), Query(_webhooks("given_up"), "given up")
    return wallboard(
        "parboard-health",
        "Parboard system health",
        (5, [(24, tiles("Services", ready, words={0: ("NOT READY", DANGER), 1: ("ready", WELL)}))]),
        (
            6,
            [
                (14, tiles("Consumer lag", lag, steps=[(0, WELL), (1, WARNING), (5, DANGER)], unit="s").decimals(1)),
                (6, latency_tile.decimals(1)),
                (4, tiles("Open boards", Query("sum(parboard_board_live_clients)"))),
            ],
        ),
        (
            6,
            [
                (4, tiles("Webhooks delivered, 5 min", Query(_webhooks("delivered")))),
                (6, tiles("Webhook trouble, 5 min", *undelivered, steps=_ANY_IS_BAD)),
                (7, tiles("Rejected, 5 min", *rejects, steps=_ANY_IS_BAD)),
                (7, tiles("Faults, 5 min", *faults, steps=_ANY_IS_BAD)),
            ],
        ),
        (
            9,
            [
                (12, curves("Readings a second", _rate("parboard_ingest_readings_total"), unit="none")),
                (12, curves("Frames a second", _rate("parboard_ingest_frames_total"), unit="none")),
            ],
        ),
    )


def _each_service(expr: str) -> str:
    """A dead service exports nothing, and must not simply lose its tile."""
    return " or ".join([expr, *(relabel("vector(NaN)", "service", "", name) for name in SERVICES)])


def _recent(counter: str) -> str:
    """`increase` alone misses the event that creates a series, such as a district's first failed webhook."""
    return f"({counter} unless {counter} offset 5m) or increase({counter}[5m])"


def _total(counter: str) -> str:
    # `increase` outlives its source, so it counts only while the counter is still exported.
    return f"sum({_recent(counter)}) and on () {counter} or vector(NaN)"


def _webhooks(outcome: str) -> str:
    counter = f'parboard_webhook_outcomes_total{{outcome="{outcome}"}}'
    count = f"(sum({_recent(counter)}) or vector(0)) and on () {_ALERTING_IS_READY}"
    return f"{count} or vector(NaN)"


def _rate(counter: str) -> Query:
    return Query(f"sum by (outcome) (rate({counter}[1m]) and {counter})", "{{outcome}}")
