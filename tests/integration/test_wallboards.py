"""Every wallboard query, under a real Prometheus, during a small fire and a drill, and then during outages."""

import asyncio
import math
import re

import pytest

from parboard import SERVICES
from parboard_grafana.dashboards import dashboards
from tests.support.api import new_district, until
from tests.support.prometheus import Prometheus
from tests.support.station import new_station, reading

BOARDS = {uid.removeprefix("parboard-"): board for uid, board in dashboards().items()}
NO_DATA, NONE, GREY = "no data", -1, "#4a5568"


class Between:
    def __init__(self, low, high):
        self.low, self.high = low, high

    def __eq__(self, value):
        return value != NO_DATA and self.low <= value <= self.high

    __hash__ = None

    def __repr__(self):
        return f"{self.low} to {self.high}"


class Wall:
    """Reads a panel as {name: value}, or {name: (value, colour)} where the query chooses the colour."""

    def __init__(self, prometheus, **variables):
        self.prometheus, self.variables = prometheus, variables

    async def read(self, panel):
        shown = {}
        for target in panel["targets"]:
            expr = re.sub(r"\$([a-z]+)", lambda found: self.variables[found[1]], target["expr"])
            for labels, number in await self.prometheus.query(expr):
                value = NO_DATA if math.isnan(number) else number
                if target.get("format") == "table":
                    name, value = labels["tile"], value if value == NO_DATA else (value, labels["color"])
                else:
                    name = target["legendFormat"].replace("{{", "{").replace("}}", "}").format(**labels)
                assert name not in shown, f"{panel['title']} shows {name} twice"
                shown[name] = value
        return shown[panel["title"]] if list(shown) == [panel["title"]] else shown

    async def shows(self, board, expected, *, every_panel=True):
        panels = {panel["title"]: panel for panel in BOARDS[board]["panels"]}
        assert not every_panel or expected.keys() == panels.keys(), "every panel needs an expectation"
        shown = None

        async def right():
            nonlocal shown
            shown = {title: await self.read(panels[title]) for title in expected}
            return shown == expected

        try:
            await until(right)
        except TimeoutError:
            wrong = [f"{title}: {shown[title]}, not {due}" for title, due in expected.items() if shown[title] != due]
            pytest.fail("\n".join(wrong))


class ScrapedTwice(Prometheus):
    """A second job on the board service gives every incident series twice, as a replica would."""

    def __init__(self, stack, folder):
        super().__init__(stack, folder)
        jobs = self._config["scrape_configs"]
        only_board = [{"source_labels": ["process"], "regex": "board", "action": "keep"}]
        own_label = {"target_label": "job", "replacement": "replica"}
        jobs.append(jobs[0] | {"job_name": "replica", "relabel_configs": [*only_board, own_label]})


async def a_fire_and_a_drill(stack, district):
    station = await new_station(stack, district)
    fire = await district.open_incident(name="Elm")
    await fire.command("attach_station", station=station.name)
    crew = [{"id": seat, "name": seat, "seat": seat, "pack": seat} for seat in ("officer", "nozzle", "backup", "door")]
    await fire.command("check_in", unit="E1", members=crew)
    await fire.command("check_in", unit="R1", members=[{"name": "Gray"}, {"name": "Hale"}])
    await fire.command("name_rescue_team", unit="R1")
    await fire.command("assign", unit="E1", division="1", task="attack", hazard_zone=True)
    pressures_psi = {"officer": 3600, "nozzle": 2025, "backup": 1350, "door": 360}
    await station.frame([reading(pack, psi) for pack, psi in pressures_psi.items()])
    await fire.command("enter", unit="E1")
    await fire.command("start_par", units=["E1"])

    drill = await district.open_incident(name="Tower", drill=True)
    await drill.command("check_in", unit="T5", members=[{"name": "Eng", "seat": "irons"}])
    await drill.command("enter", unit="T5", override_reason="Training")
    await drill.command("declare_mayday", unit="T5")
    return fire, drill


async def test_every_panel_shows_the_right_figures_and_never_a_stale_one(own_stack, receiver, tmp_path):
    district = await new_district(own_stack, link_lost_s=600, escalate_s=600)
    await receiver.subscribe(district, min_severity="emergency")
    receiver.statuses = [500]
    with ScrapedTwice(own_stack, tmp_path) as prometheus:
        await prometheus.until("up == 1", lambda found: len(found) == len(SERVICES) + 1)
        wall = Wall(prometheus, district=".+")
        quiet = {"Picture": 0, "People inside": 0, "Emergencies": 0, "Active alerts": {"Alerts": (0, GREY)}}
        quiet |= {"PAR": {"Region": NONE}, "Lowest air": {"Region": (NONE, GREY)}}
        await wall.shows("region", quiet, every_panel=False)
        await wall.shows("health", {"Alert to webhook, p99, 5 min": NONE}, every_panel=False)

        fire, drill = await a_fire_and_a_drill(own_stack, district)
        elm, tower = f"{district.id} / Elm", f"DRILL / {district.id} / Tower"
        wall.variables["incident"] = fire.id
        await wall.shows("region", region_during(district.id, elm, tower))
        await wall.shows("incident", incident_during(elm, await fire.board()))
        await wall.shows("health", health_during())
        [choices] = BOARDS["incident"]["templating"]["list"]
        offered = await prometheus.query(choices["query"].removeprefix("query_result"))
        assert {labels["title"]: labels["incident"] for labels, _ in offered} == {elm: fire.id, tower: drill.id}
        await Wall(prometheus, incident=drill.id).shows("incident", {"Incident": {tower: 1}}, every_panel=False)

        with own_stack.frozen("air"), own_stack.frozen("alerting"), own_stack.frozen("accountability"):
            unknown = {elm: NO_DATA, tower: NO_DATA}
            region = {"Picture": 1, "People inside": NO_DATA, "Emergencies": {}, "Active alerts": {}}
            region |= {"Lowest air": unknown, "PAR": unknown, "Inside, by incident": unknown}
            await wall.shows("region", region, every_panel=False)
            incident = {"Picture": 1, "Air": {"Packs on air": NO_DATA}, "Alerts": {"Alert feed": NONE}}
            incident |= {"Inside": {}, "PAR": {}, "Next PAR": {}, "Base stations": {}}
            await wall.shows("incident", incident, every_panel=False)

        await asyncio.to_thread(own_stack.stop)
        for board in ("region", "incident"):
            nothing = {panel["title"]: {} for panel in BOARDS[board]["panels"]}
            await wall.shows(board, nothing | ({"Alerts": {"Alert feed": NONE}} if board == "incident" else {}))
        await wall.shows("health", health_when_stopped())


def region_during(district, elm, tower):
    return {
        "Picture": 0,
        "Open incidents": 1,
        "People inside": 4,
        "Emergencies": 1,
        "Urgent alerts": 1,
        "Drills": 1,
        "Active alerts": {
            f"{elm}: air_critical": (1, "red"),
            f"{elm}: low_air": (1, "orange"),  # critical air replaces the other pack's
            f"{elm}: turn_back": (1, "yellow"),
            f"{tower}: mayday": (1, "red"),
            f"{tower}: lone_member": (1, "orange"),
            f"{tower}: freelancing": (1, "yellow"),
            f"{tower}: no_rit": (1, "yellow"),
        },
        "Lowest air": {
            f"{elm} / E1 door: CRITICAL": (8, "red"),
            f"{tower} / T5 irons (estimated)": (Between(90, 100), "green"),
        },
        "Open incidents by district": {district: (1, GREY), f"DRILL / {district}": (1, "blue")},
        "Inside, by incident": {elm: 4, tower: 1},
        "PAR": {elm: 1, tower: 1},
    }


def incident_during(elm, board):
    def as_on_the_board(member_id):
        [air] = [member["air"] for member in board["members"] if member["id"] == member_id]
        return Between(air["seconds_to_low_air"] - 25, air["seconds_to_low_air"] + 5)

    def packs(*values):
        names = ("E1 door: CRITICAL", "E1 backup: LOW", "E1 nozzle: TURN BACK", "E1 officer")
        return dict(zip(names, zip(values, ("red", "orange", "yellow", "green"), strict=True), strict=True))

    thresholds = {"CRITICAL": 10, "LOW": pytest.approx(100 / 3), "TURN BACK": 50}
    return {
        "Incident": {elm: 0},
        "Picture": 0,
        "Inside": 4,
        "PAR": 1,
        "Units awaited": 1,
        "Next PAR": Between(840, 900),
        "Base stations": {"base-1": 1},
        "Air": packs(8, 30, 45, 80),
        "Pressure": packs(360, 1350, 2025, 3600),
        "Time to low air": packs(0, 0, as_on_the_board("nozzle"), as_on_the_board("officer")),
        "Air over time": {"E1 door": 8, "E1 backup": 30, "E1 nozzle": 45, "E1 officer": 80} | thresholds,
        "Alerts": {"Alert feed": 0, "air_critical": 1, "low_air": 2, "turn_back": 3},
    }


def health_during():
    return {
        "Services": dict.fromkeys(SERVICES, 1),
        "Consumer lag": dict.fromkeys(SERVICES, 0),
        "Alert to webhook, p99, 5 min": Between(0.001, 10),
        "Open boards": 0,
        "Webhooks delivered, 5 min": 1,
        "Webhook trouble, 5 min": {"failed attempts": 1, "given up": 0},
        "Rejected, 5 min": {"frames": 0, "readings": 0},
        "Faults, 5 min": {"air rules": 0, "rows set aside": 0},
        # One frame of four readings in the minute, which Prometheus extrapolates a little.
        "Readings a second": {"accepted": Between(4 / 60, 8 / 60), "rejected": 0},
        "Frames a second": {"stored": Between(1 / 60, 2 / 60), "duplicate": 0, "refused": 0},
    }


def health_when_stopped():
    return {
        "Services": dict.fromkeys(SERVICES, NO_DATA),
        "Consumer lag": dict.fromkeys(SERVICES, NO_DATA),
        "Alert to webhook, p99, 5 min": {},
        "Open boards": {},
        "Webhooks delivered, 5 min": NO_DATA,
        "Webhook trouble, 5 min": {"failed attempts": NO_DATA, "given up": NO_DATA},
        "Rejected, 5 min": {"frames": NO_DATA, "readings": NO_DATA},
        "Faults, 5 min": {"air rules": NO_DATA, "rows set aside": NO_DATA},
        "Readings a second": {},
        "Frames a second": {},
    }
