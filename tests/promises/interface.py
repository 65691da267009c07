"""Reads today's public interface out of the code, as plain JSON values."""

import ast
import asyncio
import hashlib
import importlib
import json
import pkgutil
import re
from datetime import timedelta
from pathlib import Path
from typing import get_args

import msgspec
import typer.main
from prometheus_client.metrics import MetricWrapperBase

from parboard import SERVICES
from parboard.messages import audit, journal, live, requests, settings, telemetry
from parboard.messages.alerts import Alert, AlertChange, AlertChangeType
from parboard.messages.entry import Entry, journal_subject
from parboard.runtime import bus
from parboard.runtime.presence import Outage
from parboard_air.rules.district import Checkpoint
from parboard_alerting.webhooks import payload
from parboard_board.api.openapi import document, structs_in
from parboard_board.api.schema_refs import REF_TEMPLATE
from parboard_board.reports.csv_export import EVENT_COLUMNS, MEMBER_COLUMNS
from parboard_board.reports.exposure import EXPOSURE_COLUMNS
from parboard_board.reports.readings_export import READING_COLUMNS
from parboard_bridge.column_map import ColumnMap
from parboard_cli.main import app
from parboard_ingest.frames import SentFrame, SentReading
from parboard_ingest.intake import Answer
from parboard_recorder.archive import Manifest
from parboard_recorder.schema import migrations
from tests.promises.schemas import ACCEPTED, FIELD_ORDER, SENT, without_prose
from tests.support.fire import START, Fire, working
from tests.support.scrape import ScrapedRegion, breathing

ROOT = Path(__file__).parents[2]
# Calls that take the start of a setting's name, and the endings that they add to it.
_PREFIXED = {"serve_http": ("HOST", "PORT"), "_load_identity": ("_CERT_FILE", "_KEY_FILE")}
# Calls that make a problem's code: from which argument, and how.
_MAKES_A_CODE = {
    "Refusal": (0, "{}"),
    "Refused": (1, "{}"),
    "unless_overridden": (0, "{}"),
    "one_of": (2, "unknown_{}"),
    "_not_found": (0, "{}_not_found"),
}


def openapi():
    return without_prose(document())


def entry_kinds():
    return [kind for kind in _tagged_in(audit, journal, settings).values() if issubclass(kind, Entry)]


def messages():
    """What is stored or passed between services counts as accepted, since a later version must read it."""
    accepted = _tagged_in(audit, journal, live, requests, settings, telemetry) | {
        "air checkpoint": Checkpoint,
        "backup manifest": Manifest,
        "bridge column map": ColumnMap,
        "ingest frame": SentFrame,
        "ingest reading": SentReading,
    }
    shapes = accepted | {"ingest answer": Answer}
    generated, components = msgspec.json.schema_components(shapes.values(), ref_template=REF_TEMPLATE)
    for struct in structs_in(msgspec.inspect.multi_type_info(shapes.values()), set()):
        if struct.__struct_config__.array_like:
            components[struct.__name__][FIELD_ORDER] = struct.__struct_fields__
    schemas = dict(zip(shapes, generated, strict=True))
    subjects = {
        "journal": [bus.JOURNAL, journal_subject("DISTRICT", "KIND", "KEY")],
        "telemetry": [bus.TELEMETRY, telemetry.telemetry_subject("DISTRICT")],
        "checkpoints": [bus.CHECKPOINTS, telemetry.checkpoint_subject("DISTRICT")],
        "air status": live.air_subject("DISTRICT", "INCIDENT"),
        "heartbeat": live.HEARTBEAT_SUBJECT,
        "roll call": live.roll_call_subject("SERVICE"),
        "request": requests.request_subject("KIND", "DISTRICT"),
    } | {tag: kind.KIND for tag, kind in accepted.items() if hasattr(kind, "KIND")}
    return {
        "subjects": subjects,
        ACCEPTED: {name: schemas[name] for name in accepted},
        SENT: {name: schemas[name] for name in shapes if name not in accepted},
        "components": {"schemas": without_prose(components)},
    }


def webhooks():
    """The fields of real bodies, for an alert that has every detail."""
    times = dict.fromkeys(("raised_at", "escalated_at", "acknowledged_at", "ended_at", "cleared_at"), START)
    names = dict.fromkeys(("id", "key", "district", "incident", "member", "unit", "pack", "station", "text"), "x")
    flags = dict.fromkeys(("drill", "estimated", "late"), False)
    alert = Alert(kind="mayday", severity="emergency", state="active", acknowledged_by="x", **times, **names, **flags)
    found = {"types": []}
    for format in get_args(settings.WebhookFormat):
        webhook = settings.Webhook(district="x", id="x", url="", secret="whsec_eA==", format=format, heartbeat_s=5)
        sent = {
            kind: payload.of_change(webhook, AlertChange("x", kind, START, alert), START)
            for kind in get_args(AlertChangeType)
        }
        sent["test"] = payload.of_test(webhook, "x", START)
        sent["heartbeat"] = payload.of_heartbeat(webhook, [Outage("air", START - timedelta(minutes=1), "x")], START)
        bodies = {kind: json.loads(message.body) for kind, message in sent.items()}
        found[format] = {kind.partition(".")[0]: _field_types(body) for kind, body in bodies.items()}
        found["headers"] = sorted(payload.signed_headers(sent["test"], webhook, START))
        if format == "json":
            found["types"] = sorted(body["type"] for body in bodies.values())
    return found


def commands(command=None, name="parboard"):
    command = command or typer.main.get_command(app)
    found = {name: {}}
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    for each in command.params:
        facts = {"switch": bool(getattr(each, "is_flag", False))}
        if not each.required:
            facts["optional"] = True
        if each.default is not None:
            facts["default"] = str(each.default)
        if each.envvar:
            facts["environment"] = each.envvar
        flags = [f"argument {arguments.index(each) + 1}"] if each in arguments else each.opts + each.secondary_opts
        found[name] |= dict.fromkeys(flags, facts)
    for word, subcommand in getattr(command, "commands", {}).items():
        found |= commands(subcommand, f"{name} {word}")
    return found | ({f"{name} {service}": {} for service in SERVICES} if name == "parboard serve" else {})


def environment():
    """Each variable that the source reads. One that is only mentioned, or only passed on, does not count."""
    found = {}
    for call in _calls_in_sources("config|PARBOARD_|serve_http"):
        for name, facts in _settings_read(call):
            found.setdefault(f"PARBOARD_{name.removeprefix('PARBOARD_')}", {}).update(facts)
    return found


def problem_codes():
    found = set()
    for call in _calls_in_sources("|".join(_MAKES_A_CODE)):
        position, code = _MAKES_A_CODE.get(ast.unparse(call.func).rpartition(".")[2], (0, None))
        if code and len(call.args) > position and isinstance(word := call.args[position], ast.Constant):
            found.add(code.format(re.sub("[ -]", "_", word.value)))
    return {"codes": sorted(found | {requests.Unavailable("").code, requests.WebhookTestRequest.FAILED})}


def export_columns():
    """By position, since a program may read a CSV file either way."""
    tables = {
        "events": EVENT_COLUMNS,
        "members": MEMBER_COLUMNS,
        "readings": READING_COLUMNS,
        "exposure": EXPOSURE_COLUMNS,
    }
    return {table: {name: place for place, name in enumerate(columns, 1)} for table, columns in tables.items()}


def metrics():
    found = {}
    for package in ("parboard.runtime", *(f"parboard_{service}" for service in SERVICES)):
        for module in pkgutil.walk_packages(importlib.import_module(package).__path__, f"{package}."):
            for metric in vars(importlib.import_module(module.name)).values():
                if isinstance(metric, MetricWrapperBase):
                    (family,) = metric.describe()
                    name = family.name + ("_total" if family.type == "counter" else "")
                    found[name] = {"type": family.type, "labels": sorted(metric._labelnames)}
    region = ScrapedRegion()
    region.follow(working(Fire()))
    region.hear(members={"ames": breathing()}, stations=[live.StationStatus("base", True, 1, None)])
    for name, samples in asyncio.run(region.scrape()).items():
        found[f"parboard_{name}"] = {"type": "gauge", "labels": sorted({key for each, _ in samples for key in each})}
    return found


def migration_digests():
    return {str(version): hashlib.sha256(sql.encode()).hexdigest() for version, sql in migrations().items()}


def _calls_in_sources(mentioning):
    for source in (*ROOT.glob("shared/**/*.py"), *ROOT.glob("services/**/*.py")):
        text = "" if "node_modules" in source.parts else source.read_text(encoding="utf-8")
        if re.search(mentioning, text):
            yield from (node for node in ast.walk(ast.parse(text)) if isinstance(node, ast.Call))


def _tagged_in(*modules):
    """Whole messages, whose tags end in a version."""
    structs = [each for module in modules for each in vars(module).values() if hasattr(each, "__struct_config__")]
    return {tag: each for each in structs if "/" in (tag := each.__struct_config__.tag or "")}


def _field_types(value):
    if isinstance(value, dict):
        return {name: _field_types(each) for name, each in value.items()}
    return {"[]": _field_types(value[0])} if isinstance(value, list) else type(value).__name__


def _settings_read(call):
    owner, _, function = ast.unparse(call.func).rpartition(".")
    given = [each.value for each in call.args if isinstance(each, ast.Constant)]
    names = [each for each in given if isinstance(each, str)]
    if owner.endswith("config") and function in ("optional", "required", "number") and names:
        yield names[0], {"default": given[1]} if function == "number" and len(given) > 1 else {}
    elif owner == "os.environ" and function == "get":
        yield from ((name, {}) for name in names if name.startswith("PARBOARD_"))
    elif function in _PREFIXED:
        yield from (("".join(names) + ending, {}) for ending in _PREFIXED[function])
    yield from ((each.value.value, {}) for each in call.keywords if each.arg == "envvar")
