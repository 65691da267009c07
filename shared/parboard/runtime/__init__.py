"""What every service needs in order to run: configuration, NATS, HTTP, health, metrics and logs."""
