"""Works the incident series out afresh for each scrape, so none outlives what it describes."""

import asyncio
from collections.abc import Callable

from parboard.messages.entry import NO_INCIDENT
from parboard.rules.state import Incident
from parboard.runtime import clock
from parboard_board.metrics import series
from parboard_board.metrics.page import Page, labels
from parboard_board.region import Region


class Collector:
    def __init__(self, region: Region, problem: Callable[[], str | None]) -> None:
        self._region = region
        self._problem = problem

    async def export(self) -> list[bytearray]:
        """Lets boards and commands run between incidents. Each incident is read at one moment."""
        page = Page(series.MEANINGS)
        if self._problem():
            return page.parts()
        for district in list(self._region.directory.districts):
            self._add_district(page, district)
            await asyncio.sleep(0)
        for incident_id in list(self._region.logs.by_id):
            log = self._region.logs.by_id.get(incident_id)
            if log and not log.incident.closed_at:
                self._add_incident(page, log.incident)
                await asyncio.sleep(0)
        return page.parts()

    def _add_district(self, page: Page, district: str) -> None:
        drills = [log.incident.drill for log in self._region.logs.open_in(district)]
        for drill in (False, True):
            page.add(
                "parboard_incidents_open", labels(series.drill_label(drill), district=district), drills.count(drill)
            )
        if not any(outage.source == "alerting" for outage in self._region.outages()):
            alerts = self._region.alerts.open_in(district, NO_INCIDENT)
            series.add_alerts(page, labels(district=district, incident=""), alerts)

    def _add_incident(self, page: Page, incident: Incident) -> None:
        scope = labels(district=incident.district, incident=incident.id)
        down = {each.source for each in self._region.stale(incident)} & {"accountability", "air", "alerting", "par"}
        series.add_identity(page, scope, incident, stale=bool(down))
        if "accountability" not in down:
            series.add_people(page, scope, incident)
        if not down & {"accountability", "par"}:
            series.add_par(page, scope, incident)
        if "alerting" not in down:
            series.add_alerts(page, scope, self._region.alerts.open_in(incident.district, incident.id))
        if "air" not in down and (status := self._region.air.latest(incident.id)):
            series.add_air(page, scope, incident, status, clock.now())
