"""The board service's collector on a region that a test fills by hand, with no stack."""

from types import SimpleNamespace

from msgspec.structs import replace
from prometheus_client.parser import text_string_to_metric_families

from parboard import SERVICES
from parboard.messages.live import Air, AirStatus, Heartbeat
from parboard.messages.settings import District
from parboard.profiles import resolve
from parboard.runtime import clock
from parboard_board.metrics.collector import Collector
from parboard_board.region import Region


def breathing(**fields):
    usual = {"pack": None, "pressure_psi": 3000, "source": "telemetry", "as_of": clock.now(), "on_air": True}
    cylinder = {"cylinder": "4500-30", "rated_psi": 4500, "low_air_psi": 1485}
    return Air(**usual | cylinder | {"seconds_to_low_air": 400, "seconds_to_empty": 800} | fields)


class ScrapedRegion:
    def __init__(self):
        self.problem = None
        self.region = Region(SimpleNamespace(connected=True))
        self.region.apply(District(district="metro", name="Metro", timezone="UTC", policy=resolve({})))
        self.collector = Collector(self.region, lambda: self.problem)

    def follow(self, fire, incident="elm"):
        for commit in fire.log.commits:
            self.region.apply(replace(commit, incident=incident))

    def hear(self, incident="elm", **fields):
        self.region.hear_air(AirStatus(district="metro", incident=incident, incident_seq=0, **fields))
        for service in SERVICES:
            self.region.presence.hear(Heartbeat(service, "1"))

    async def scrape(self):
        """For each metric that has any, a list of (labels, value). Names lose their `parboard_`."""
        families = text_string_to_metric_families(b"".join(await self.collector.export()).decode())
        return {
            family.name.removeprefix("parboard_"): [(sample.labels, sample.value) for sample in family.samples]
            for family in families
            if family.samples
        }
