"""Types for JSON that is assembled at run time, and that the OpenAPI document describes by reference."""

from typing import Annotated, Any

from msgspec import Meta

REF_TEMPLATE = "#/components/schemas/{name}"


def ref(name: str) -> dict[str, str]:
    return {"$ref": REF_TEMPLATE.format(name=name)}


BoardChanges = Annotated[Any, Meta(extra_json_schema=ref("BoardChanges"))]
PolicyOverrides = Annotated[dict[str, Any], Meta(extra_json_schema=ref("PolicyOverrides"))]
LoggedEvent = Annotated[Any, Meta(extra_json_schema=ref("LoggedEvent"))]
