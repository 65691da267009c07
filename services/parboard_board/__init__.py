"""The board service: the HTTP API, the live feed and the pages."""
