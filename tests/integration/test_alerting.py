"""Alerts through the real processes, from a command to a dispatch system."""

import pytest

from tests.support.api import ApiError, fetch, new_district, until
from tests.support.receiver import Receiver
from tests.support.station import new_station

CREW = [{"id": "m1", "name": "Ada Ruiz"}, {"id": "m2", "name": "Ben Okafor"}]


async def open_with_a_crew(district, **body):
    incident = await district.open_incident(name="Elm Street", **body)
    await incident.command("check_in", unit="E23", members=CREW)
    return incident


async def test_a_mayday_reaches_dispatch_signed_and_is_retried_until_accepted(district, receiver):
    await receiver.subscribe(district, min_severity="emergency")
    receiver.statuses = [503]
    incident = await open_with_a_crew(district)

    await incident.command("declare_mayday", member="m2")

    data = (await receiver.wait("alert.raised")).verified()["data"]
    assert (data["kind"], data["member"], data["unit"], data["drill"]) == ("mayday", "m2", "E23", False)
    assert (data["district"], data["incident"]) == (district.id, incident.id)
    assert data["id"] == (await incident.alert("mayday"))["id"]
    refused, accepted = receiver.calls
    assert (refused.id, refused.verified()) == (accepted.id, accepted.verified())


async def test_a_mayday_repeats_and_outlasts_the_rescue_until_acknowledged(stack, receiver):
    district = await new_district(stack, escalate_s=0.3)
    await receiver.subscribe(district, min_severity="emergency")
    incident = await open_with_a_crew(district)
    await incident.command("declare_mayday", member="m2")
    await incident.command("locate_member", member="m2")
    repeat = await receiver.until(lambda: next((call for call in receiver.calls if call.data["ended_at"]), None))
    assert (repeat.type, repeat.data["state"]) == ("alert.escalated", "active")

    for _ in range(2):
        await district.api.post(f"/alerts/{repeat.data['id']}/acknowledge")

    assert (await receiver.wait("alert.cleared")).data["acknowledged_by"]
    assert [call.type for call in receiver.calls if call.type != "alert.escalated"] == [
        "alert.raised",
        "alert.acknowledged",
        "alert.cleared",
    ]
    assert "mayday" not in [alert["kind"] for alert in (await incident.board())["alerts"]]


async def test_an_unknown_alert_cannot_be_acknowledged(district):
    with pytest.raises(ApiError) as refused:
        await district.api.post("/alerts/0123456789abcdef01234567/acknowledge")

    assert refused.value.status == 404


async def test_killing_the_service_loses_nothing_and_doubles_nothing(own_stack, receiver):
    district = await new_district(own_stack, escalate_s=600)
    await receiver.subscribe(district, min_severity="emergency")
    receiver.status = 503
    async with Receiver() as healthy:
        await healthy.subscribe(district, min_severity="emergency")
        incident = await open_with_a_crew(district)
        await incident.command("declare_mayday", member="m1")
        [refused, *_] = await receiver.until(lambda: receiver.calls)

        own_stack.freeze("alerting")
        await incident.command("declare_mayday", member="m2")
        await incident.command("locate_member", member="m2")
        own_stack.kill("alerting")
        receiver.status = 204

        assert (await receiver.wait(member="m1")).id == refused.id
        missed = await receiver.wait(member="m2")
        assert missed.verified()["data"]["kind"] == "mayday"
        await healthy.wait(member="m2")
        assert {call.id for call in healthy.calls + receiver.calls} == {refused.id, missed.id}

    board = await incident.board()
    assert sorted(alert["member"] for alert in board["alerts"] if alert["kind"] == "mayday") == ["m1", "m2"]


async def test_a_pass_alarm_from_a_pack_on_no_incident_reaches_dispatch(stack, district, receiver):
    await receiver.subscribe(district, min_severity="emergency")
    station = await new_station(stack, district, "base-1")

    await station.send("SPARE-4", 4000, alarms=["pass_manual"])

    data = (await receiver.wait(kind="pass_manual")).verified()["data"]
    assert (data["pack"], data["incident"]) == ("SPARE-4", None)
    await district.api.post(f"/alerts/{data['id']}/acknowledge")
    await receiver.wait("alert.acknowledged", id=data["id"])


async def test_metrics_count_the_alert_its_delivery_and_its_latency(stack, district, receiver):
    url = stack.status()["processes"]["alerting"]["metrics_url"]
    await receiver.subscribe(district, min_severity="emergency")
    incident = await open_with_a_crew(district)

    await incident.command("declare_mayday", member="m2")

    async def counted():
        text = (await fetch("GET", url)).body.decode()
        return f'parboard_webhook_outcomes_total{{district="{district.id}",outcome="delivered"}} 1.0' in text and text

    metrics = await until(counted)
    assert f'parboard_alerts_raised_total{{district="{district.id}",kind="mayday",severity="emergency"}} 1.0' in metrics
    assert 'parboard_alert_latency_seconds_count{severity="emergency"}' in metrics
