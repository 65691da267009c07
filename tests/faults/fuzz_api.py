"""Schemathesis on the board's own OpenAPI document, with real ids put in so that requests reach their handlers.

It runs as a process of its own, because importing Schemathesis changes Hypothesis for every other test.
"""

import asyncio
import json
import sys
from collections import Counter, defaultdict

from tests.support.receiver import Receiver

# Signing out and revoking could end the run's own token, and the live feed is a WebSocket.
LEFT_OUT = ("DELETE /session", "DELETE /region/tokens/{token_id}", "GET /incidents/{incident}/live")
COMMANDS = "POST /incidents/{incident}/commands"
REAL_FIELDS = {"unit": "E1", "member": "m1", "pack": "P1", "board_url": "http://127.0.0.1", "timezone": "UTC"}


async def fuzz_api(district, examples, command_examples, only=None):
    """Returns how often each operation gave each status, and the requests that got a server error."""
    api, incident = district.api, await district.open_incident()
    await api.put(f"{district.path}/members/m1", {"name": "Ames"})
    await api.put(f"{district.path}/units/E1", {})
    await api.put(f"{district.path}/packs/P1", {})
    await incident.command("check_in", unit="E1", members=[{"id": "m1", "name": "Ames", "pack": "P1"}])
    await incident.command("declare_mayday", member="m1")
    await district.token("station", "base-1")
    async with Receiver() as receiver:
        ids = {
            "district": district.id,
            "incident": incident.id,
            "alert": (await incident.alert("mayday"))["id"],
            "webhook_id": (await api.post(f"{district.path}/webhooks", {"url": receiver.url}))["id"],
            "token_id": (await api.post(f"{district.path}/tokens", {"name": "Spare", "role": "viewer"}))["id"],
        } | {"member_id": "m1", "unit_id": "E1", "pack_id": "P1", "station_id": "base-1"}
        job = [api.url, api.token, ids, receiver.url, examples, command_examples, only]
        pipe = asyncio.subprocess.PIPE
        child = await asyncio.create_subprocess_exec(sys.executable, "-m", __name__, stdin=pipe, stdout=pipe)
        try:
            output, _ = await child.communicate(json.dumps(job).encode())
        finally:
            if child.returncode is None:
                child.kill()
            for webhook in (await api.get(f"{district.path}/webhooks"))["webhooks"]:
                await api.delete(f"{district.path}/webhooks/{webhook['id']}")
    assert child.returncode == 0
    return json.loads(output)


def _aim(case, ids, receiver_url, realistic):
    """Puts real values in the request. False if it must not be sent."""
    for name in case.operation.path_parameters:
        if name.name in ("district", "incident") or (realistic and name.name in ids):
            case.path_parameters[name.name] = ids[name.name]
    is_object = isinstance(case.body, dict)
    if is_object and realistic:
        case.body = {key: REAL_FIELDS.get(key, value) for key, value in case.body.items() if key != "at"}
    if "/webhooks" in case.path and case.method in ("POST", "PUT") and case.path.endswith(("s", "}")):
        # Parboard would call a generated address.
        if not is_object:
            return False
        case.body = case.body | {"url": receiver_url}
    # Every later command would be refused unread.
    return not (is_object and case.body.get("type") == "close")


def _run(url, token, ids, receiver_url, examples, command_examples, only):
    import requests
    import schemathesis
    from hypothesis import HealthCheck, Phase, given, settings
    from hypothesis import strategies as st
    from hypothesis.errors import Unsatisfiable

    session = requests.Session()
    session.trust_env = False
    document = session.get(f"{url}/api/v1/openapi.json", timeout=30).json()
    del document["security"]  # or tokens would be generated too, and most requests would end at 401
    schema = schemathesis.openapi.from_dict(document)
    statuses, failures = defaultdict(Counter), []

    def send(case, realistic):
        if _aim(case, ids, receiver_url, realistic):
            headers = {"Authorization": f"Bearer {token}"}
            reply = case.call(f"{url}/api/v1", session, headers, timeout=60, allow_redirects=False)
            statuses[case.operation.label][reply.status_code] += 1
            if reply.status_code >= 500:
                failures.append(f"{case.method} {reply.request.url} {reply.request.body!r:.500}: {reply.text}")

    # Writes go first, so that the reports have strange data to show.
    order = ["PUT", "POST", "GET", "DELETE"]
    operations = sorted(
        (each.ok() for each in schema.get_all_operations()), key=lambda o: order.index(o.method.upper())
    )
    for operation in operations:
        if operation.label in LEFT_OUT or (only and operation.label not in only):
            continue
        for mode in schemathesis.GenerationMode:
            count = command_examples if operation.label == COMMANDS else examples
            if operation.method.upper() == "GET" and not operation.query:
                count = 2
            limits = settings(
                max_examples=count,
                derandomize=True,
                deadline=None,
                phases=[Phase.generate],
                suppress_health_check=list(HealthCheck),
            )
            try:
                limits(given(operation.as_strategy(mode), st.sampled_from([True, False]))(send))()
            except Unsatisfiable:
                if mode is schemathesis.GenerationMode.POSITIVE:
                    raise
    return {"statuses": statuses, "failures": failures}


if __name__ == "__main__":
    print(json.dumps(_run(*json.load(sys.stdin))))
