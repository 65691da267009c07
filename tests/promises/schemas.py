"""Finds what a change to a JSON schema would break.

What Parboard accepts may only widen. What it sends may gain fields, enum values and tagged variants, which a reader is
told to ignore, but may not lose any or change their types.
"""

ACCEPTED, SENT = "accepted", "sent"
CEILINGS = ("maximum", "exclusiveMaximum", "maxLength", "maxItems", "maxProperties")
FLOORS = ("minimum", "exclusiveMinimum", "minLength", "minItems", "minProperties")
PROSE = ("description", "summary", "title")
# An array-like struct is stored by position, and its schema alone would let two fields of one type change places.
FIELD_ORDER = "x-field-order"
_ENUM_TYPES = {str: "string", int: "integer", bool: "boolean", type(None): "null"}


def without_prose(node):
    """Prose is always a string, which tells it from a field that is called `title`."""
    if isinstance(node, list):
        return [without_prose(each) for each in node]
    if isinstance(node, dict):
        return {key: without_prose(each) for key, each in node.items() if not (key in PROSE and isinstance(each, str))}
    return node


class Comparison:
    """Between two documents that each hold their own `components.schemas`. Components may be renamed freely."""

    def __init__(self, old_document, new_document):
        self._documents = old_document, new_document
        self._compared = set()

    def breaks(self, old, new, direction, where):
        if "default" in old and direction == ACCEPTED and old["default"] != new.get("default", "none"):
            yield f"{where}: the default was {old['default']!r}"
        before, after = (self._variants(schema, side) for side, schema in enumerate((old, new)))
        for kind, (name, variant) in before.items():
            wider = {"integer": "number"}.get(kind, "anything") if direction == ACCEPTED else kind
            if found := after.get(kind) or after.get(wider):
                if not name or (name, found[0], direction) not in self._compared:
                    self._compared.add((name, found[0], direction))
                    yield from self._variant_breaks(variant, found[1], direction, name or where)
            elif direction == ACCEPTED or kind not in ("null", "anything"):
                yield f"{where}: {kind} is no longer {direction}"
        if direction == SENT and "anything" not in before:
            yield from (f"{where}: may now be {kind}" for kind in after.keys() - before if not kind.startswith("type"))

    def _variants(self, schema, side, name=None):
        """Each alternative and its component's name, by its tag or else its JSON type."""
        if "$ref" in schema:
            name = schema["$ref"].rpartition("/")[2]
            return self._variants(self._documents[side]["components"]["schemas"][name], side, name)
        if "anyOf" not in schema:
            return {_kind(schema): (name, schema)}
        variants = {}
        for each in schema["anyOf"]:
            for kind, variant in self._variants(each, side).items():
                if "enum" in variant[1] and "enum" in variants.get(kind, (None, {}))[1]:
                    variants[kind] = None, {"enum": variants[kind][1]["enum"] + variant[1]["enum"]}
                else:
                    variants[kind] = variant
        return variants

    def _variant_breaks(self, old, new, direction, where):
        if "enum" in new:
            yield from (f"{where}: {value!r} is gone" for value in old.get("enum", ()) if value not in new["enum"])
        if old.get("format") != new.get("format"):
            yield f"{where}: the format was {old.get('format')}"
        order = old.get(FIELD_ORDER, [])
        if new.get(FIELD_ORDER, [])[: len(order)] != order:
            yield f"{where}: its fields must still begin {order}"
        yield from _narrowings(old, new, where) if direction == ACCEPTED else ()
        if direction == SENT:
            optional = set(old.get("required", ())) - set(new.get("required", ()))
            yield from (f"{where}.{name}: may now be absent" for name in optional & set(new.get("properties", ())))

        for name, field in old.get("properties", {}).items():
            if name in new.get("properties", {}):
                yield from self.breaks(field, new["properties"][name], direction, f"{where}.{name}")
            else:
                yield f"{where}.{name}: is gone"
        for key in ("items", "additionalProperties", "propertyNames"):
            if isinstance(old.get(key), dict) or isinstance(new.get(key), dict):
                yield from self.breaks(old.get(key) or {}, new.get(key) or {}, direction, f"{where}[]")
        for key in ("prefixItems", "allOf"):
            if len(new.get(key, ())) < len(old.get(key, ())):
                yield f"{where}: has fewer parts"
            for place, pair in enumerate(zip(old.get(key, ()), new.get(key, ()), strict=False)):
                yield from self.breaks(*pair, direction, f"{where}[{place}]")


def _narrowings(old, new, where):
    yield from (
        f"{where}.{name}: is now required" for name in new.get("required", ()) if name not in old.get("required", ())
    )
    for key in (*CEILINGS, *FLOORS):
        if key in new and (key not in old or (new[key] < old[key] if key in CEILINGS else new[key] > old[key])):
            yield f"{where}: {key} is now {new[key]}"
    # Whether one pattern admits all that another did cannot be decided here, so any change counts.
    if new.get("pattern", old.get("pattern")) != old.get("pattern"):
        yield f"{where}: the pattern has changed"
    if "enum" in new and "enum" not in old:
        yield f"{where}: is now one of a list"
    if new.get("additionalProperties") is False and old.get("additionalProperties") is not False:
        yield f"{where}: unknown fields are now refused"


def _kind(schema):
    tag = schema.get("properties", {}).get("type") or next(iter(schema.get("prefixItems", ())), {})
    is_tag = "type" in schema.get("required", ()) or "prefixItems" in schema
    if is_tag and len(tag.get("enum", ())) == 1:
        return f"type {tag['enum'][0]}"
    if "enum" in schema:
        return _ENUM_TYPES[type(schema["enum"][0])]
    return schema.get("type", "object" if "allOf" in schema else "anything")
