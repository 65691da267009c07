"""Turns conditions into alerts, escalates them, and delivers them to webhooks."""
