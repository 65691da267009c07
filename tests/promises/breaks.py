"""What each part of the interface may not do between one version and the next. Each function lists the offences."""

from tests.promises.schemas import ACCEPTED, SENT, Comparison


def in_facts(old, new, where=""):
    """Every key stays with its value, and a list may only gain members."""
    for key, before in old.items():
        here = f"{where} {key}".strip()
        if key not in new:
            yield f"{here}: is gone"
        elif isinstance(before, dict) and isinstance(new[key], dict):
            yield from in_facts(before, new[key], here)
        elif isinstance(before, list) and isinstance(new[key], list):
            yield from (f"{here}: {each} is gone" for each in before if each not in new[key])
        elif before != new[key]:
            yield f"{here}: was {before!r}, and is now {new[key]!r}"


def in_commands(old, new):
    yield from in_facts(old, new)
    for command in old.keys() & new.keys():
        for name, parameter in new[command].items():
            if not parameter.get("optional") and name not in old[command]:
                yield f"{command} {name}: is now required"


def in_messages(old, new):
    yield from in_facts(old["subjects"], new["subjects"], "subject of")
    comparison = Comparison(old, new)
    for direction in (ACCEPTED, SENT):
        for name, schema in old[direction].items():
            if name in new[direction]:
                yield from comparison.breaks(schema, new[direction][name], direction, name)
            else:
                yield f"{name}: is gone"


def in_openapi(old, new):
    yield from in_facts(*({key: each[key] for key in ("servers", "security")} for each in (old, new)))
    yield from in_facts(old["components"]["securitySchemes"], new["components"]["securitySchemes"])
    comparison = Comparison(old, new)
    for path, operations in old["paths"].items():
        for method, before in operations.items():
            where = f"{method.upper()} {path}"
            if after := new["paths"].get(path, {}).get(method):
                yield from _in_operation(comparison, before, after, where)
            else:
                yield f"{where}: is gone"


def _in_operation(comparison, old, new, where):
    yield from in_facts({key: old[key] for key in ("operationId", "x-roles", "security") if key in old}, new, where)
    yield from comparison.breaks(_parameters(old), _parameters(new), ACCEPTED, where)
    if "requestBody" in new and "requestBody" not in old:
        yield f"{where}: now needs a body"
    bodies = [(ACCEPTED, "body", old.get("requestBody", {}), new.get("requestBody", {}))]
    for status, response in old["responses"].items():
        if status in new["responses"]:
            bodies.append((SENT, status, response, new["responses"][status]))
        else:
            yield f"{where}: no longer answers {status}"
    for direction, name, before, after in bodies:
        for media_type, content in before.get("content", {}).items():
            if now := after.get("content", {}).get(media_type):
                yield from comparison.breaks(content["schema"], now["schema"], direction, f"{where} {name}")
            else:
                yield f"{where} {name}: {media_type} is no longer {direction}"


def _parameters(operation):
    listed = operation.get("parameters", ())
    return {
        "type": "object",
        "properties": {each["name"]: each["schema"] for each in listed},
        "required": [each["name"] for each in listed if each["required"]],
    }
