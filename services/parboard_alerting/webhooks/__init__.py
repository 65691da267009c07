"""Delivers each alert change to the webhooks that it is owed to, at least once and in order for each alert."""
