"""Forwards the readings that another program writes, as a base station, through the public API."""
