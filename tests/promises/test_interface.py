"""The interface may grow and may not break. `make snapshot` puts what is new under this guard."""

import functools

import msgspec
import pytest

from parboard_alerting.webhooks import payload
from tests.promises import interface, snapshot

recorded = functools.cache(snapshot.recorded)
GONE = object()
SCHEMAS = "components|schemas"
OPEN = "paths|/districts/{district}/incidents|post"
EVENTS = "paths|/incidents/{incident}/events|get"
TEXT = {"type": "string"}


@pytest.mark.parametrize("part", snapshot.PARTS)
def test_nothing_that_was_promised_is_broken(part):
    assert recorded(part)
    assert snapshot.broken(part, recorded(part), snapshot.current(part)) == []


def changed(part, path, value):
    """The snapshot with one thing replaced, removed, or passed through a function."""
    node = whole = dict(recorded(part))
    *parents, last = path.split("|")
    for key in parents:
        node[key] = dict(node[key])
        node = node[key]
    if value is GONE:
        del node[last]
    else:
        node[last] = value(node[last]) if callable(value) else value
    return whole


def plus(item):
    return lambda items: [*items, item]


def all_but_the_last(items):
    return items[:-1]


def a_query(*, required):
    return plus({"name": "colour", "in": "query", "required": required, "schema": TEXT})


BREAKS = [
    ("openapi", OPEN, GONE, "POST /districts/{district}/incidents: is gone"),
    ("openapi", f"{OPEN}|x-roles", ["admin"], "command is gone"),
    ("openapi", f"{OPEN}|responses|201", GONE, "no longer answers 201"),
    ("openapi", f"{EVENTS}|parameters", all_but_the_last, "limit: is gone"),
    ("openapi", f"{EVENTS}|parameters", a_query(required=True), "colour: is now required"),
    ("openapi", f"{SCHEMAS}|MemberView|properties|in_hazard_zone", GONE, "in_hazard_zone: is gone"),
    ("openapi", f"{SCHEMAS}|MemberView|properties|in_hazard_zone", TEXT, "boolean is no longer sent"),
    ("openapi", f"{SCHEMAS}|MemberView|properties|name", {"anyOf": [TEXT, {"type": "null"}]}, "may now be null"),
    ("openapi", f"{SCHEMAS}|MemberView|required", [], "name: may now be absent"),
    ("openapi", f"{SCHEMAS}|Alert|properties|severity|enum", ["notice"], "'emergency' is gone"),
    ("openapi", f"{SCHEMAS}|AnyCommand|anyOf", all_but_the_last, "is no longer accepted"),
    ("openapi", f"{SCHEMAS}|AnyEvent|anyOf", all_but_the_last, "is no longer sent"),
    ("openapi", f"{SCHEMAS}|DeclareMayday|required", plus("member"), "member: is now required"),
    ("openapi", f"{SCHEMAS}|AnswerPar|properties|count|maximum", 10, "maximum is now 10"),
    ("openapi", f"{SCHEMAS}|Enter|properties|on_air|default", False, "the default was True"),
    ("messages", "accepted|commit/1", GONE, "commit/1: is gone"),
    ("messages", "subjects|alert_changes/1", "alerts", "was 'alert_changes'"),
    ("messages", f"{SCHEMAS}|Entered|required", plus("entry_point"), "entry_point: is now required"),
    ("messages", f"{SCHEMAS}|Policy|properties|answer_s|default", 30, "the default was 60"),
    ("messages", f"{SCHEMAS}|Reading|x-field-order", lambda names: names[::-1], "must still begin"),
    ("messages", f"{SCHEMAS}|Frame|minItems", 7, "minItems is now 7"),
    ("messages", f"{SCHEMAS}|SentReading|properties|pressure_bar", GONE, "pressure_bar: is gone"),
    ("messages", f"{SCHEMAS}|SentReading|properties|pack|pattern", "^P", "the pattern has changed"),
    ("problems", "codes", ["unknown_unit"], "not_accounted_for is gone"),
    ("problems", "codes", [], "incident_not_found is gone"),
    ("problems", "codes", [], "unknown_division is gone"),
    ("columns", "members|name", 3, "was 2"),
    ("webhooks", "json|alert|data|drill", "str", "was 'bool'"),
    ("webhooks", "alertmanager|alert|[]|labels|district", GONE, "district: is gone"),
    ("webhooks", "types", ["alert.raised"], "heartbeat is gone"),
    ("commands", "parboard backup", GONE, "parboard backup: is gone"),
    ("commands", "parboard up|--port", GONE, "--port: is gone"),
    ("commands", "parboard up|--port|default", "80", "was '8080'"),
    ("commands", "parboard up|--port|optional", GONE, "optional: is gone"),
    ("commands", "parboard up|--licence", {"switch": False}, "--licence: is now required"),
    ("environment", "PARBOARD_TLS_KEY_FILE", GONE, "PARBOARD_TLS_KEY_FILE: is gone"),
    ("environment", "PARBOARD_RETIRE_AFTER_S|default", 0, "was 600"),
    ("metrics", "parboard_commands_total", GONE, "parboard_commands_total: is gone"),
    ("metrics", "parboard_pack_pressure_psi|labels", ["district"], "unit is gone"),
    ("migrations", "1", "edited", "and is now 'edited'"),
    ("migrations", "2", GONE, "2: is gone"),
]

NEW_VARIANT = {"type": "object", "properties": {"type": {"enum": ["vent_roof"]}}, "required": ["type"]}
ADDITIONS = [
    ("openapi", "paths|/hydrants", {"get": {}}),
    ("openapi", f"{OPEN}|x-roles", plus("viewer")),
    ("openapi", f"{EVENTS}|parameters", a_query(required=False)),
    ("openapi", f"{SCHEMAS}|MemberView|properties|helmet", TEXT),
    ("openapi", f"{SCHEMAS}|Alert|properties|kind|enum", plus("roof_sagging")),
    ("openapi", f"{SCHEMAS}|AnyCommand|anyOf", plus(NEW_VARIANT)),
    ("openapi", f"{SCHEMAS}|AnyEvent|anyOf", plus(NEW_VARIANT)),
    ("openapi", f"{SCHEMAS}|AnswerPar|properties|count|maximum", 1000),
    ("openapi", f"{SCHEMAS}|AnswerPar|required", ["type", "unit"]),
    ("messages", f"{SCHEMAS}|Entered|properties|hose", TEXT),
    ("messages", f"{SCHEMAS}|Reading|x-field-order", plus("pulse")),
    ("messages", f"{SCHEMAS}|Reading|prefixItems", plus(TEXT)),
    ("problems", "codes", plus("roof_unsafe")),
    ("columns", "members|helmet", 99),
    ("webhooks", "json|alert|data|division", "str"),
    ("commands", "parboard up|--quiet", {"switch": True, "optional": True}),
    ("commands", "parboard export", {"argument 1": {"switch": False}}),
    ("environment", "PARBOARD_COLOUR", {}),
    ("metrics", "parboard_hydrants", {"type": "gauge", "labels": []}),
    ("migrations", "9999", "new"),
]


@pytest.mark.parametrize(("part", "path", "value", "complaint"), BREAKS, ids=[each[-1] for each in BREAKS])
def test_a_planted_break_is_caught(part, path, value, complaint):
    assert complaint in "\n".join(snapshot.broken(part, recorded(part), changed(part, path, value)))


@pytest.mark.parametrize(("part", "path", "value"), ADDITIONS, ids=[each[1] for each in ADDITIONS])
def test_an_addition_passes(part, path, value):
    assert snapshot.broken(part, recorded(part), changed(part, path, value)) == []


def test_a_break_in_the_code_is_caught_and_renaming_a_class_is_not_one(monkeypatch):
    class Reply(interface.Answer):
        pass

    class Terse(msgspec.Struct):
        accepted: int
        rejected: list

    def broken(part):
        return snapshot.broken(part, recorded(part), snapshot.current(part))

    monkeypatch.setattr(interface, "Answer", Reply)
    assert broken("messages") == []
    monkeypatch.setattr(interface, "Answer", Terse)
    assert "Answer.orders: is gone" in broken("messages")
    monkeypatch.setattr(payload, "PUBLIC_FIELDS", [name for name in payload.PUBLIC_FIELDS if name != "pack"])
    assert broken("webhooks") == ["json alert data pack: is gone"]


def test_the_snapshot_takes_an_addition_and_refuses_a_break(tmp_path):
    grown = {"PARBOARD_A": {}, "PARBOARD_B": {}}
    assert snapshot.record({"environment": {"PARBOARD_A": {}}}, tmp_path) == []
    assert snapshot.record({"environment": grown}, tmp_path) == []

    assert snapshot.record({"environment": {"PARBOARD_B": {}}}, tmp_path) == ["environment: PARBOARD_A: is gone"]
    assert snapshot.recorded("environment", tmp_path) == grown
