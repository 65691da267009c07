"""The dashboards as files. Set GRAFANA_SCHEMAS to a folder of Grafana's JSON Schemas to check against those too."""

import json
import os
import re
from pathlib import Path

import pytest
from jsonschema import Draft7Validator
from ruamel.yaml import YAML
from typer.testing import CliRunner

from parboard_cli.main import app
from parboard_grafana.dashboards import dashboards
from parboard_grafana.sync import FOLDER_UID

CHECKOUT = Path(__file__).parents[3]
DEPLOY = CHECKOUT / "deploy/grafana"
each_dashboard = pytest.mark.parametrize("board", dashboards().values(), ids=dashboards())


def contents(folder):
    return {file.name: file.read_text() for file in folder.iterdir()}


def test_the_shipped_json_has_not_drifted_from_the_code(tmp_path):
    assert CliRunner().invoke(app, ["grafana", "export", str(tmp_path)]).exit_code == 0
    same = contents(tmp_path) == contents(DEPLOY / "dashboards")
    assert same, "Run: parboard grafana export deploy/grafana/dashboards"


def test_export_names_a_folder_that_it_cannot_write(tmp_path):
    (tmp_path / "file").touch()
    result = CliRunner().invoke(app, ["grafana", "export", str(tmp_path / "file")])
    assert result.exit_code == 1 and "Could not write to" in result.output


def schema_errors(board, folder):
    def check(value, file, definition):
        definitions = json.loads((folder / f"{file}.jsonschema.json").read_text())["definitions"]
        validator = Draft7Validator({"$ref": f"#/definitions/{definition}", "definitions": definitions})
        return [f"{file} {error.json_path}: {error.message[-200:]}" for error in validator.iter_errors(value)]

    errors = check(board, "dashboard", "Dashboard")
    for panel in board["panels"]:
        kind = panel["type"].replace("-", "")
        errors += check(panel, "dashboard", "Panel") + check(panel["options"], kind, "Options")
        if "custom" in panel["fieldConfig"]["defaults"]:
            errors += check(panel["fieldConfig"]["defaults"]["custom"], kind, "FieldConfig")
        for target in panel["targets"]:
            errors += check(target, "prometheus", "Dataquery")
    return errors


@each_dashboard
def test_a_dashboard_is_well_formed_and_fills_one_screen(board):
    panels = board["panels"]
    assert len({panel["id"] for panel in panels}) == len({panel["title"] for panel in panels}) == len(panels)
    cells = [
        (x, y)
        for box in (panel["gridPos"] for panel in panels)
        for x in range(box["x"], box["x"] + box["w"])
        for y in range(box["y"], box["y"] + box["h"])
    ]
    assert sorted(cells) == [(x, y) for x in range(24) for y in range(26)]
    used = {
        name for panel in panels for target in panel["targets"] for name in re.findall(r"\$([a-z_]+)", target["expr"])
    }
    assert used == {variable["name"] for variable in board["templating"].get("list", [])}
    if folder := os.environ.get("GRAFANA_SCHEMAS"):
        assert schema_errors(board, Path(folder)) == []


@each_dashboard
def test_no_data_has_its_own_words_and_colour(board):
    for panel in board["panels"]:
        defaults = panel["fieldConfig"]["defaults"]
        assert defaults["noValue"] == "NO DATA"
        assert defaults["thresholds"]["steps"][0]["color"] == "purple"
        missing = {"match": "null+nan", "result": {"text": "NO DATA", "color": "purple"}}
        assert defaults["mappings"][0]["options"] == missing
        if panel["type"] in ("stat", "bargauge"):
            assert panel["options"]["reduceOptions"]["calcs"] == ["last"]
            assert all(target["instant"] and not target.get("range") for target in panel["targets"])


@each_dashboard
def test_every_metric_is_a_documented_one(board):
    documented = set(re.findall(r"`(parboard_\w+)`", (CHECKOUT / "docs/metrics.md").read_text()))
    assert {name.removesuffix("_bucket") for name in re.findall(r"parboard_\w+", json.dumps(board))} <= documented


def test_provisioning_uses_the_same_uids_as_sync():
    [source] = YAML(typ="safe").load(DEPLOY / "provisioning/datasources/parboard.yaml")["datasources"]
    [provider] = YAML(typ="safe").load(DEPLOY / "provisioning/dashboards/parboard.yaml")["providers"]
    assert provider["folderUid"] == FOLDER_UID
    for board in dashboards().values():
        assert all(panel["datasource"] == {"type": source["type"], "uid": source["uid"]} for panel in board["panels"])
