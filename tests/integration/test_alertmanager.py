"""Alerting's decisions and outbox, against the real Alertmanager."""

import asyncio
import re
import subprocess
from datetime import datetime, timedelta

import pytest

from parboard.messages.alerts import Condition
from parboard.messages.journal import AirConditions
from parboard.runtime import clock
from parboard_alerting import decisions
from parboard_alerting.scope import Scope
from tests.integration.test_webhook_delivery import Dispatch
from tests.support.api import fetch, until
from tests.support.programs import require
from tests.support.stack import wait_until


@pytest.fixture
def alerts_url(tmp_path):
    config, log = tmp_path / "alertmanager.yml", tmp_path / "log"
    config.write_text("{global: {resolve_timeout: 1s}, route: {receiver: nobody}, receivers: [{name: nobody}]}")
    options = [f"--config.file={config}", f"--storage.path={tmp_path}", "--cluster.listen-address="]
    command = [require("alertmanager"), *options, "--web.listen-address=127.0.0.1:0"]
    with log.open("w") as output, subprocess.Popen(command, stderr=output) as process:
        try:
            found = wait_until(lambda: re.search(r'Listening on" address=(\S+)', log.read_text()), "Alertmanager")
            yield f"http://{found[1]}/api/v2/alerts"
        finally:
            process.kill()


async def test_one_alert_fires_through_changes_of_severity_until_it_clears(alerts_url):
    dispatch, scope, sequence = Dispatch(), Scope("d", "i"), iter(range(1, 99))
    dispatch.webhook(alerts_url, format="alertmanager", heartbeat_s=60)
    dispatch.outbox.start()

    async def firing():
        return (await fetch("GET", alerts_url)).json()

    async def after(severity):
        raised = [Condition("k", "low_air", severity, f"Núñez is {severity}")] if severity else []
        where = {"district": "d", "incident": "i", "at": clock.now(), "telemetry_seq": 1}
        seq = next(sequence)
        scope.apply(AirConditions(**where, raised=raised, ended=[] if raised else ["k"]), seq, clock.now())
        entry = decisions.decide(scope, dispatch.directory, clock.now())
        scope.apply(entry, seq, clock.now())
        dispatch.outbox.apply(entry)
        await dispatch.outcomes("delivered", seq)
        return await firing()

    for severity in ("warning", "urgent", "warning"):
        (alert,) = await after(severity)
        assert (alert["labels"]["severity"], alert["annotations"]["summary"]) == (severity, f"Núñez is {severity}")
        assert datetime.fromisoformat(alert["endsAt"]) > clock.now() + timedelta(hours=23)

    dispatch.outbox.refresh(scope)
    await asyncio.gather(*dispatch.tasks)
    assert (await firing())[0]["endsAt"] > alert["endsAt"]
    dispatch.outbox.refresh(scope)
    assert await after(None) == []

    webhook = dispatch.directory.of("d").webhooks["w"]
    dispatch.outbox.endpoint(webhook).beat([], 0)
    await until(firing)
    assert await dispatch.outbox.endpoint(webhook).test(webhook, "Admin") is None
    assert {each["labels"]["alertname"] for each in await firing()} == {"parboard_heartbeat", "parboard_test"}
    await dispatch.outbox.close()
