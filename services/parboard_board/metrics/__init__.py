"""Incidents as Prometheus series. docs/metrics.md lists them."""
