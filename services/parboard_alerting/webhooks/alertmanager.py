"""Bodies for Alertmanager's `POST /api/v2/alerts`, which knows an alert by its labels."""

from datetime import datetime, timedelta

from parboard.messages.alerts import Alert, AlertChange, Severity

# Without `endsAt`, or with a near one, Alertmanager would announce that a mayday is resolved when Parboard goes quiet.
FIRES_FOR = timedelta(hours=24)


def of_change(change: AlertChange, now: datetime) -> list[dict[str, object]]:
    alert = change.alert
    over_at = max(change.at, alert.raised_at)
    posted = [_posted(alert, alert.severity, over_at if alert.state == "cleared" else now + FIRES_FOR)]
    if change.former_severity:
        # Routes need severity as a label, so a new severity is a new alert there, and the former must be ended.
        posted.append(_posted(alert, change.former_severity, over_at))
    return posted


def of_signal(name: str, district: str, text: str, now: datetime, lasts_s: int) -> list[dict[str, object]]:
    labels = {"alertname": f"parboard_{name}", "source": "parboard", "district": district, "severity": "none"}
    ends_at = now + timedelta(seconds=lasts_s)
    return [{"labels": labels, "annotations": {"summary": text}, "startsAt": now, "endsAt": ends_at}]


def _posted(alert: Alert, severity: Severity, ends_at: datetime) -> dict[str, object]:
    # Whatever else can change during an alert's life is an annotation.
    labels = {
        "alertname": alert.kind,
        "source": "parboard",
        "alert_id": alert.id,
        "severity": severity,
        "district": alert.district,
        "incident": alert.incident,
        "drill": str(alert.drill).lower(),
    }
    annotations = {
        "summary": f"DRILL: {alert.text}" if alert.drill else alert.text,
        "state": alert.state,
        "unit": alert.unit,
        "pack": alert.pack,
        "acknowledged_by": alert.acknowledged_by,
    }
    return {
        "labels": _given(labels),
        "annotations": _given(annotations),
        "startsAt": alert.raised_at,
        "endsAt": ends_at,
    }


def _given(fields: dict[str, str | None]) -> dict[str, str]:
    return {name: value for name, value in fields.items() if value}
