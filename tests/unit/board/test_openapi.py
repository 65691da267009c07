import json
import os
import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import msgspec
import pytest
from jsonschema import Draft202012Validator

from parboard_board.api.access import require_guarded
from parboard_board.api.openapi import document
from parboard_board.api.routes import ROUTES
from parboard_board.view.build import build_board
from tests.support.fire import working


def test_the_document_is_the_same_in_every_process():
    command = [sys.executable, "-m", "parboard_board.api.openapi"]
    printed = subprocess.run(command, env=os.environ | {"PYTHONHASHSEED": "7"}, capture_output=True, check=True).stdout

    assert printed.decode() == json.dumps(document(), indent=2) + "\n"


def test_every_reference_leads_to_a_schema():
    described = document()

    assert set(re.findall(r'#/components/schemas/([^"]+)', json.dumps(described))) <= set(
        described["components"]["schemas"]
    )


def test_a_busy_board_fits_its_schema_in_which_every_field_is_required(fire):
    working(fire)
    fire.declare_mayday(member="ames")
    fire.evacuate()
    board = build_board(
        fire.incident, now=fire.now, air=None, air_stale=False, alerts=[], stale=[], others=[], pressure_unit="psi"
    )
    components = document()["components"]

    validator = Draft202012Validator({"$ref": "#/components/schemas/Board", "components": components})
    validator.validate(json.loads(msgspec.json.encode(board)))
    for schema in (components["schemas"][name] for name in ("Board", "AirView", "Alert", "Policy")):
        assert schema["required"] == list(schema["properties"])


@pytest.mark.parametrize(
    ("path", "roles"),
    [("/units/{unit}", ("admin",)), ("/districts/{district}/{incident}", ("admin",)), ("/alerts/{alert}", "open")],
)
def test_a_route_that_access_cannot_tie_to_one_district_stops_the_service(path, roles):
    with pytest.raises(ValueError, match="needs roles"):
        require_guarded(replace(ROUTES[0], path=path, roles=roles))


def test_the_manual_lists_every_route():
    manual = (Path(__file__).parents[3] / "docs/api.md").read_text()

    assert [route.path for route in ROUTES if f"`{route.method} {route.path}" not in manual] == []
