"""Webhooks as an administrator and a dispatch system meet them, through the API."""

import json

import pytest
from standardwebhooks import WebhookVerificationError

from tests.support.api import ApiError, Incident, new_district, until
from tests.support.owed import owe_since_yesterday
from tests.support.receiver import Receiver
from tests.support.stack import Stack


async def test_an_edit_keeps_the_secret_and_a_rotation_overlaps(district, receiver):
    await receiver.subscribe(district)
    api, path = district.api, f"{district.path}/webhooks/{receiver.webhook_id}"

    await api.put(path, {"url": f"{receiver.url}/new"})
    second = (await api.post(f"{path}/rotate", {}))["secret"]
    assert (await api.post(f"{path}/test"))["delivered"]
    call = receiver.calls[-1]
    assert (call.path, call.type) == ("/hook/new", "webhook.test")
    assert call.verified() == call.verified(second)
    assert "whsec_" not in str(await api.get(f"{district.path}/webhooks"))

    third = (await api.post(f"{path}/rotate", {"overlap_s": 0}))["secret"]
    receiver.status = 500
    assert await api.post(f"{path}/test") == {"delivered": False, "detail": "The endpoint answered 500."}
    receiver.calls[-1].verified(third)
    with pytest.raises(WebhookVerificationError):
        receiver.calls[-1].verified(second)
    assert (await api.send("PUT", path, json={"url": receiver.url.replace("http", "ftp")})).status == 422


async def test_slack_text_cannot_mention_or_link(district, receiver):
    await receiver.subscribe(district, format="slack", kinds=["mayday"], drills=True)
    incident = await district.open_incident(drill=True)

    await incident.command(
        "check_in", unit="E23", members=[{"id": "m1", "name": "<!channel> @here <https://a.test|b> & out"}]
    )
    await incident.command("declare_mayday", member="m1")

    text = json.loads((await receiver.until(lambda: receiver.calls))[0].body)["text"]
    assert text.startswith(f"DRILL [{district.id}] EMERGENCY: ")
    assert "&lt;!channel&gt; @\u2060here &lt;https://a.test|b&gt; &amp; out" in text


async def test_dispatch_can_repeat_itself_by_its_own_incident_number(district):
    dispatch, opened = await district.api_as("dispatch"), set()
    for _ in range(2):
        body = {"name": "Elm Street", "number": "F26-0412", "on_scene": False}
        incident = Incident(dispatch, (await dispatch.post(f"{district.path}/incidents", body))["id"])
        await incident.command("dispatch_unit", unit="E23", id="F26-0412-E23")
        opened.add(incident.id)

    assert len(opened) == 1
    assert len((await incident.board())["dispatched"]) == 1


async def test_trouble_is_reported_and_what_was_given_up_is_resent_after_retirement(tmp_path, receiver):
    limits = {"PARBOARD_SERVICE_DOWN_S": "4", "PARBOARD_WEBHOOK_FAILING_S": "1", "PARBOARD_RETIRE_AFTER_S": "1"}
    with Stack(tmp_path / "data", environment=limits) as stack:
        async with Receiver() as broken, Receiver() as idle:
            district = await new_district(stack)
            await receiver.subscribe(district, heartbeat_s=5)
            await idle.subscribe(await new_district(stack))
            await broken.subscribe(district, kinds=["mayday", "webhook_failing"])
            api, path = district.api, f"{district.path}/webhooks/{broken.webhook_id}"
            broken.status = 503
            raised, cleared, old_incident = await owe_since_yesterday(stack, district, broken.webhook_id)
            await (await district.open_incident()).command("declare_mayday")

            # This takes over a second, so alerting has heard par. A service never heard is given time to start.
            await receiver.wait(kind="webhook_failing")
            with stack.frozen("par"):
                for each in (receiver, idle):
                    await each.until(lambda: any("par service" in call.data["text"] for call in each.calls))  # noqa: B023
                await receiver.until(lambda: any("'service': 'par'" in str(call.data) for call in receiver.calls))
            await idle.wait("alert.cleared", kind="service_down")

            await until(lambda: old_incident in stack.logs("recorder"), what="the incident to retire")
            first = await api.get(f"{path}/deliveries?outcome=given_up&limit=1")
            last = first["deliveries"][0]
            rest = await api.get(f"{path}/deliveries", params={"outcome": "given_up", "before": last["at"]})
            assert (first["more"], last["change"], last["status"]) == (True, cleared, 503)
            assert [each["change"] for each in rest["deliveries"]] == [raised]

            assert await api.post(f"{path}/resend", {"change": raised}) == {"changes": [raised, cleared]}
            stack.kill("alerting")
            broken.status = 204
            await broken.wait("alert.cleared", kind="low_air")
            assert [call.id for call in broken.accepted if call.data["kind"] == "low_air"] == [raised, cleared]
            await receiver.wait("alert.cleared", kind="webhook_failing")
            assert "webhook_failing" not in {call.data["kind"] for call in broken.calls}
            with pytest.raises(ApiError, match="not_given_up"):
                await api.post(f"{path}/resend", {"change": raised})
