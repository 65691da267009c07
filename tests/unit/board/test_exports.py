import csv
import io
import json
from datetime import UTC, date, datetime

import aiohttp
import msgspec
import pytest
from aiohttp import web
from aiohttp.test_utils import TestServer
from jsonschema import Draft202012Validator
from neris_api_client import models

from parboard.messages.requests import Unavailable
from parboard.runtime.http import problems
from parboard_board.api.openapi import document
from parboard_board.record import RecordedReading
from parboard_board.reports.csv_export import events_csv, members_csv
from parboard_board.reports.download import CUT_SHORT, stream_file
from parboard_board.reports.exposure import Scope, Tally, exposure_csv
from parboard_board.reports.json_export import incident_json
from parboard_board.reports.neris import neris_json
from parboard_board.reports.readings_export import with_wearers
from parboard_board.reports.source import Source
from parboard_board.reports.spreadsheet import csv_rows
from tests.support.fire import Fire, working

DAY = date(2026, 3, 8)


def source(fire):
    return Source(msgspec.json.encode(fire.log.commits), [], fire.now)


def table(data):
    assert data.startswith(b"\xef\xbb\xbf")
    return list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"), newline="")))


def history(*fires, first=DAY, last=DAY, member=None):
    tally = Tally(Scope("metro", "America/Los_Angeles", first, last, fires[0].now, member))
    for fire in fires:
        tally.add(fire.log)
    return tally.history()


@pytest.mark.parametrize("text", ["=1+1", "+1", "-A1", "@SUM(1)", " =1", "007", "1E5", "3-4", "123456789012", "'a"])
def test_text_that_a_spreadsheet_would_run_or_convert_is_marked(text):
    assert csv_rows([[text]], "UTC").decode() == f"'{text}\r\n"


def test_other_cells_are_untouched_and_no_separator_starts_a_formula():
    assert csv_rows([["Muñoz", "23", "2nd", -4.5, None, True, "a;=1"]], "UTC").decode() == (
        "Muñoz,23,2nd,-4.5,,true,a;'=1\r\n"
    )


def test_every_file_crosses_the_clock_change_at_the_boards_instants(working_fire):
    fire = working_fire
    fire.at("15:00").exit("E23")
    went_in, came_out = "2026-03-08T01:50:00-08:00", "2026-03-08T03:05:00-07:00"
    whole = json.loads(incident_json(source(fire)))
    ames, *_, ford, _, _ = table(members_csv(source(fire)))
    stay = table(exposure_csv(history(fire, member="ames")))[0]

    assert datetime.fromisoformat(came_out) == fire.incident.members["ames"].exited_at
    assert (ames["first_entered_at"], ames["last_exited_at"], ames["inside_s"]) == (went_in, came_out, "900.0")
    assert (ford["still_inside"], ford["last_exited_at"]) == ("true", "")
    assert (stay["entered_at"], stay["exited_at"], stay["task"]) == (went_in, came_out, "attack")
    for events in (whole["events"], table(events_csv(source(fire)))):
        assert [event["at"] for event in events if event["type"] == "exited"] == [came_out]
    assert 'Z"' not in json.dumps(whole)
    schema = {"$ref": "#/components/schemas/IncidentExport", "components": document()["components"]}
    Draft202012Validator(schema).validate(whole)


def test_a_correction_counts_and_the_original_stays_in_the_events(working_fire):
    fire = working_fire
    wrong = fire.at("5:00").exit("T5")
    fire.at("9:00").correct(wrong.seq, replacement={"type": "exit", "unit": "T5", "at": fire.time("7:00")})
    fire.enter("T5", at="8:00")

    exits = [row for row in table(events_csv(source(fire))) if row["type"] == "exited"]
    assert [(row["member_names"], row["struck"]) for row in exits] == [("Eng; Ford", "true"), ("Eng; Ford", "false")]
    assert [stay.inside_s for stay in history(fire, member="eng").members[0].stays] == [420, 60]


def test_a_stay_across_midnight_counts_once_and_drills_count_apart():
    real, drill = Fire(), working(Fire(drill=True))
    real.arrive("E23", "Ames", "Bell")
    real.enter("E23", at=datetime(2026, 3, 8, 7, 55, tzinfo=UTC))
    real.exit("E23", at=datetime(2026, 3, 8, 8, 5, tzinfo=UTC))
    drill.at("2:00").exit("E23")
    eve = date(2026, 3, 7)

    def totals(first, last):
        [ames] = history(real, drill, first=first, last=last, member="ames").members
        return ames.inside_s, ames.drill_inside_s

    assert [totals(eve, eve), totals(DAY, DAY), totals(eve, DAY)] == [(600, 0), (0, 120), (600, 120)]


def test_a_crew_named_after_it_went_in_has_the_time_and_its_placeholder_does_not(fire):
    fire.dispatch_unit("E9")
    fire.enter("E9")
    fire.at("3:00").arrive("E9", "Ames", "Bell")
    fire.at("4:00").exit("E9")

    assert [(each.name, each.inside_s) for each in history(fire).members] == [("Ames", 240), ("Bell", 240)]
    assert json.loads(neris_json(source(fire)))["unit_responses"][0]["staffing"] == 2


def test_a_reading_names_who_wore_the_pack_at_the_time(working_fire):
    fire = working_fire
    fire.at("1:00").assign_pack(pack="p", member="ames")
    fire.at("3:00").assign_pack(pack="p", member="bell")
    fire.at("5:00").assign_pack(pack="q", member="bell")
    blank = dict.fromkeys(RecordedReading.__struct_fields__)
    readings = [RecordedReading(**blank | {"at": fire.time(f"{at}:00"), "pack": "p"}) for at in (0, 2, 4, 6)]

    assert [each.member for each in with_wearers(fire.log, readings)] == [None, "ames", "bell", None]


def test_neris_fragments_fit_its_models_and_hold_only_what_was_logged(fire):
    fire.dispatch_unit("E23")
    fire.dispatch_unit("M1")
    working(fire.at("1:00"))
    fire.establish_command("Chief")
    fire.release("M1")
    fire.split_unit("E23", members=["cole", "diaz"])
    fire.correct(fire.mark_benchmark("primary_search_complete").seq)
    fire.at("2:00").declare_mayday(member="ames")
    fire.deploy_rescue_team("R1")
    fire.at("11:00").mark_benchmark("water_on_fire")
    fire.at("12:00").declare_mayday(unit="T5")
    found = json.loads(neris_json(source(fire)))

    for response in found["unit_responses"]:
        models.IncidentUnitResponsePayload.model_validate(response)
    models.IncidentTacticTimestampsPayload.model_validate(found["tactic_timestamps"])
    start, arrival = "2026-03-08T01:50:00-08:00", "2026-03-08T01:51:00-08:00"
    assert found["unit_responses"] == [
        {"reported_unit_id": "E23", "staffing": 4, "dispatch": start, "on_scene": arrival},
        {"reported_unit_id": "M1", "dispatch": start, "canceled_enroute": arrival},
        {"reported_unit_id": "T5", "staffing": 2, "on_scene": arrival},
        {"reported_unit_id": "R1", "staffing": 2, "on_scene": arrival},
    ]
    assert found["tactic_timestamps"] == {"command_established": arrival, "water_on_fire": "2026-03-08T03:01:00-07:00"}
    assert [each["mayday"] for each in found["maydays"]] == [
        {"mayday": True, "rit_activated": True, "relative_suppression_time": "PRE_SUPPRESSION"},
        {"mayday": True},
    ]
    assert {"unit_responses[2].dispatch", "maydays[1].mayday.rit_activated"} < set(found["left_to_fill_in"])

    fire.at("13:00").mark_benchmark("knocked_down")
    fire.mark_benchmark("under_control")
    fire.mark_benchmark("primary_search_begun")
    fire.mark_benchmark("primary_search_complete")
    later = json.loads(neris_json(source(fire)))
    assert len(models.IncidentTacticTimestampsPayload.model_validate(later["tactic_timestamps"]).model_fields_set) == 6
    maydays = [models.MaydayPayload.model_validate(each["mayday"]) for each in later["maydays"]]
    assert maydays[1].relative_suppression_time.value == "DURING_SUPPRESSION"
    known = models.IncidentPayload.model_fields | models.IncidentUnitResponsePayload.model_fields
    known |= models.IncidentTacticTimestampsPayload.model_fields | models.MaydayPayload.model_fields
    assert {path.rpartition(".")[2] for path in found["left_to_fill_in"]} <= known.keys()


async def test_a_download_that_fails_never_looks_whole():
    async def pages(count):
        for _ in range(count):
            yield b"row\r\n"
        raise Unavailable("Postgres did not answer in time.")

    async def download(request):
        return await stream_file(request, "a.csv", b"head\r\n", pages(int(request.query["pages"])))

    app = web.Application(middlewares=[problems])
    app.router.add_get("/", download)
    async with TestServer(app) as server, aiohttp.ClientSession() as session:
        assert (await session.get(server.make_url("/?pages=0"))).status == 503
        with pytest.raises(aiohttp.ClientPayloadError):
            await (await session.get(server.make_url("/?pages=2"))).read()
        # HTTP/1.0, which some proxies speak, cannot tell a broken connection from the end.
        async with aiohttp.ClientSession(version=aiohttp.HttpVersion10) as old:
            assert (await (await old.get(server.make_url("/?pages=2"))).read()).endswith(CUT_SHORT)
