"""What the services have in common: the messages, the pure rules and the runtime."""

SERVICES = ("ingest", "air", "accountability", "par", "alerting", "recorder", "board")
