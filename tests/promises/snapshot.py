"""The recorded interface. `make snapshot` adds what is new to it, and refuses while anything in it is broken."""

import json
import sys
from pathlib import Path

from tests.promises import breaks, interface

FOLDER = Path(__file__).parent / "snapshot"

# Each part's reader, and the judge of changes to it.
PARTS = {
    "openapi": (interface.openapi, breaks.in_openapi),
    "problems": (interface.problem_codes, breaks.in_facts),
    "columns": (interface.export_columns, breaks.in_facts),
    "messages": (interface.messages, breaks.in_messages),
    "webhooks": (interface.webhooks, breaks.in_facts),
    "commands": (interface.commands, breaks.in_commands),
    "environment": (interface.environment, breaks.in_facts),
    "metrics": (interface.metrics, breaks.in_facts),
    "migrations": (interface.migration_digests, breaks.in_facts),
}


def recorded(part, folder=FOLDER):
    return json.loads((folder / f"{part}.json").read_text(encoding="utf-8"))


def current(part):
    return json.loads(json.dumps(PARTS[part][0]()))


def broken(part, old, new):
    return sorted(set(PARTS[part][1](old, new)))


def record(parts, folder=FOLDER):
    """Returns what is broken, and writes only if nothing is."""
    known = [part for part in parts if (folder / f"{part}.json").exists()]
    faults = [f"{part}: {fault}" for part in known for fault in broken(part, recorded(part, folder), parts[part])]
    if not faults:
        for part, content in parts.items():
            (folder / f"{part}.json").write_text(_text(content) + "\n", encoding="utf-8")
    return faults


def _text(node, indent=""):
    """Whatever fits stays on one line, so that a new field is one line of a diff."""
    whole = json.dumps(node, sort_keys=True)
    if len(whole) <= 160 or not isinstance(node, dict | list):
        return whole
    inner = indent + " "
    if isinstance(node, list):
        return "[\n" + ",\n".join(inner + _text(each, inner) for each in node) + f"\n{indent}]"
    lines = (f"{inner}{json.dumps(key)}: {_text(node[key], inner)}" for key in sorted(node))
    return "{\n" + ",\n".join(lines) + f"\n{indent}}}"


if __name__ == "__main__":
    if faults := record({part: current(part) for part in PARTS}):
        sys.exit("\n".join(["Nothing was recorded, because these changes break the interface:", *faults]))
    print(f"The snapshot is up to date. Commit any changes in {FOLDER}.")
