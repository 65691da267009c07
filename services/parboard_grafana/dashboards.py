"""The three wallboards as Grafana's JSON."""

import json
from typing import Any

from grafana_foundation_sdk.cog.encoder import JSONEncoder

from parboard_grafana.health import health
from parboard_grafana.incident import incident
from parboard_grafana.region import region


def dashboards() -> dict[str, dict[str, Any]]:
    """By uid."""
    built = (json.loads(JSONEncoder().encode(board().build())) for board in (region, incident, health))
    return {dashboard["uid"]: dashboard for dashboard in built}


def files() -> dict[str, str]:
    """The text of each, by file name."""
    return {f"{uid}.json": json.dumps(board, indent=2, sort_keys=True) + "\n" for uid, board in dashboards().items()}
