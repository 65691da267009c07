"""The OpenAPI document, made from the route table. `python -m parboard_board.api.openapi` prints it."""

import json
import sys
from collections.abc import Iterable
from http import HTTPStatus
from typing import Any

import msgspec
import msgspec.inspect

from parboard.messages.commands import AnyCommand
from parboard.messages.events import AnyEvent
from parboard.runtime.http import Problem
from parboard_board.api.access import SESSION_COOKIE
from parboard_board.api.routes import ROUTES
from parboard_board.api.routes.history import EventHeader
from parboard_board.api.routing import API_PREFIX, Route
from parboard_board.api.schema_refs import REF_TEMPLATE, ref
from parboard_board.view.live_messages import LiveMessage

Schema = dict[str, Any]

_UNIONS: dict[str, Any] = {"AnyCommand": AnyCommand, "AnyEvent": AnyEvent, "LiveMessage": LiveMessage}


def document() -> Schema:
    responses = [Problem, EventHeader, AnyEvent, *(route.response for route in ROUTES if route.response)]
    requests = [shape for route in ROUTES for shape in (route.body, route.query) if shape]
    shapes = list(dict.fromkeys([*_UNIONS.values(), *responses, *requests]))
    generated, components = msgspec.json.schema_components(shapes, ref_template=REF_TEMPLATE)
    schemas = dict(zip(shapes, generated, strict=True))

    for name, union in _UNIONS.items():
        components[name], schemas[union] = schemas[union], ref(name)
    components["BoardChanges"] = _all_optional(components["Board"], "BoardChanges", "The sections that changed.")
    components["PolicyOverrides"] = _all_optional(components["Policy"], "PolicyOverrides", "Changes to a profile.")
    components["LoggedEvent"] = {"allOf": [ref("EventHeader"), ref("AnyEvent")]}
    for struct in structs_in(msgspec.inspect.multi_type_info(responses), set()):
        if not struct.__struct_config__.omit_defaults:
            components[struct.__name__]["required"] = list(components[struct.__name__]["properties"])

    paths: dict[str, Schema] = {}
    for route in ROUTES:
        paths.setdefault(route.path, {})[route.method.lower()] = _operation(route, schemas, components)
    return {
        "openapi": "3.1.0",
        "info": {"title": "Parboard", "version": "1"},
        "servers": [{"url": API_PREFIX}],
        "security": [{"token": []}, {"session": []}],
        "paths": dict(sorted(paths.items())),
        "components": {
            "schemas": dict(sorted(components.items())),
            "securitySchemes": {
                "token": {"type": "http", "scheme": "bearer"},
                "session": {"type": "apiKey", "in": "cookie", "name": SESSION_COOKIE},
            },
        },
    }


def _all_optional(schema: Schema, title: str, description: str) -> Schema:
    # Type generators take a field with a default to be always present.
    properties = {
        name: {key: value for key, value in field.items() if key != "default"}
        for name, field in schema["properties"].items()
    }
    return schema | {"title": title, "description": description, "properties": properties, "required": []}


def structs_in(nodes: Iterable[object], found: set[type[msgspec.Struct]]) -> set[type[msgspec.Struct]]:
    for node in nodes:
        if isinstance(node, msgspec.inspect.StructType):
            if node.cls not in found:
                found.add(node.cls)
                structs_in((field.type for field in node.fields), found)
        elif isinstance(node, msgspec.inspect.Type):
            structs_in(msgspec.structs.astuple(node), found)
        elif isinstance(node, tuple):
            structs_in(node, found)
    return found


def _operation(route: Route, schemas: dict[Any, Schema], components: dict[str, Schema]) -> Schema:
    summary, _, description = route.description.partition("\n\n")
    parameters = [
        {"name": name, "in": "path", "required": True, "schema": {"type": "string"}} for name in route.parameters
    ]
    if route.query:
        query = components[route.query.__name__]
        parameters += [
            {"name": name, "in": "query", "required": name in query.get("required", ()), "schema": schema}
            for name, schema in query["properties"].items()
        ]
    success: Schema = {"description": HTTPStatus(route.status).phrase}
    if route.response:
        text_type = "text/csv" if route.path.endswith(".csv") else "text/html"
        media_type = text_type if route.response is str else "application/json"
        success["content"] = {media_type: {"schema": schemas[route.response]}}
    problem = {"description": "A problem document", "content": {"application/problem+json": {"schema": ref("Problem")}}}

    operation: Schema = {"operationId": route.name, "summary": summary}
    if description:
        operation["description"] = description
    operation |= {"security": []} if route.roles == "open" else {"x-roles": list(route.roles)}
    if parameters:
        operation["parameters"] = parameters
    if route.body:
        operation["requestBody"] = {"required": True, "content": {"application/json": {"schema": schemas[route.body]}}}
    if route.takes_file:
        file = {"schema": {"type": "string", "format": "binary"}}
        operation["requestBody"] = {"required": True, "content": {"application/octet-stream": file}}
    return operation | {"responses": {str(route.status): success, "default": problem}}


if __name__ == "__main__":
    sys.stdout.write(json.dumps(document(), indent=2) + "\n")
