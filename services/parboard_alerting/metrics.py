"""What alerting tells Prometheus. Only new work counts, never the journal read again at a start."""

from prometheus_client import Counter, Histogram

ALERTS_RAISED = Counter("parboard_alerts_raised", "Alerts raised.", ["district", "kind", "severity"])
WEBHOOK_OUTCOMES = Counter(
    "parboard_webhook_outcomes", "Attempts delivered or failed, and deliveries given up.", ["district", "outcome"]
)
ALERT_LATENCY = Histogram(
    "parboard_alert_latency_seconds",
    "From a condition being stored to a webhook accepting its alert, retries included.",
    ["severity"],
    buckets=(0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, 60),
)
