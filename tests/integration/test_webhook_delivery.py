"""The outbox against real HTTP receivers on loopback, fed journal entries directly."""

import asyncio
import base64
from datetime import timedelta

import pytest
from msgspec.structs import asdict
from standardwebhooks import WebhookVerificationError

from parboard import webhook_address
from parboard.messages.alerts import SEVERITY_OF, Alert, AlertChange, Condition, DeliveryAttempt
from parboard.messages.journal import AlertChanges, Deliveries
from parboard.messages.settings import Webhook
from parboard.rules.directory import Directory
from parboard.runtime import clock
from parboard_alerting.webhooks import endpoint, retry, sender
from parboard_alerting.webhooks.outbox import Outbox
from tests.support.api import until
from tests.support.receiver import Receiver

SECRET = "whsec_" + base64.b64encode(b"a test's own key, 32 bytes long!").decode()


class Dispatch:
    """An outbox, and the outcomes that it reports."""

    def __init__(self):
        self.directory, self.attempts, self.tasks = Directory(), [], []
        self.outbox = Outbox(self.directory, self, self.spawn)

    def spawn(self, work):
        self.tasks.append(asyncio.create_task(work))
        return self.tasks[-1]

    def report(self, _delivery, attempt):
        self.attempts.append(attempt)

    def webhook(self, url, id="w", secret=SECRET, **settings):
        entry = Webhook(district="d", id=id, url=url, secret=secret, **settings)
        self.directory.apply(entry)
        self.outbox.apply(entry)

    def owe(self, id, kind="mayday", to=("w",), age=timedelta()):
        """The id is an alert's, a dash and a number."""
        at = clock.now() - age
        condition = Condition(kind, kind, SEVERITY_OF[kind], "Núñez")
        alert = Alert(
            **asdict(condition),
            id=id.split("-")[0],
            state="active",
            district="d",
            incident="i",
            drill=False,
            raised_at=at,
        )
        change = AlertChange(id, "alert.raised", at, alert, list(to))
        self.outbox.apply(AlertChanges(district="d", incident="i", cause_seq=1, changes=[change]))

    async def outcomes(self, outcome, count=1):
        async with asyncio.timeout(20):
            while len(found := [attempt for attempt in self.attempts if attempt.outcome == outcome]) < count:
                await asyncio.sleep(0.01)
        return found


@pytest.fixture
async def starting():
    dispatch = Dispatch()
    yield dispatch
    await dispatch.outbox.close()
    assert not any(isinstance(end, Exception) for end in await asyncio.gather(*dispatch.tasks, return_exceptions=True))


@pytest.fixture
async def dispatch(starting, receiver, monkeypatch):
    monkeypatch.setattr(retry, "FIRST_RETRY_S", 0.01)
    starting.webhook(receiver.url)
    starting.outbox.start()
    return starting


async def test_retries_keep_their_id_and_an_alerts_changes_keep_their_order(dispatch, receiver):
    receiver.statuses = [500, 404, 429]
    dispatch.owe("a-1")
    dispatch.owe("a-2")

    first, _ = await dispatch.outcomes("delivered", 2)

    assert [call.id for call in receiver.calls] == ["a-1"] * 4 + ["a-2"]
    assert (first.attempts, first.status) == (4, 204)
    assert {call.verified(SECRET)["data"]["text"] for call in receiver.calls} == {"Núñez"}


async def test_each_attempt_is_signed_afresh(dispatch, receiver):
    other = "whsec_" + base64.b64encode(b"another key").decode()
    receiver.statuses = [401]
    dispatch.owe("a-1", age=timedelta(hours=1))
    dispatch.webhook(receiver.url, secret=other)

    await dispatch.outcomes("delivered")

    assert receiver.calls[0].verified(SECRET) == receiver.calls[1].verified(other)
    with pytest.raises(WebhookVerificationError):
        receiver.calls[1].verified(SECRET)


@pytest.mark.parametrize("status", [302, 307])
async def test_a_redirect_is_a_failure_and_is_not_followed(dispatch, receiver, status):
    receiver.statuses, receiver.answer_headers = [status], {"Location": "/elsewhere"}
    dispatch.owe("a-1")

    await dispatch.outcomes("delivered")

    assert [call.path for call in receiver.calls] == ["/hook", "/hook"]
    assert (dispatch.attempts[0].outcome, dispatch.attempts[0].status) == ("failed", status)


async def test_a_hung_webhook_delays_no_other(dispatch, receiver):
    receiver.answering.clear()
    async with Receiver() as healthy:
        dispatch.webhook(healthy.url, "healthy")
        for number in range(120):
            dispatch.owe(f"a{number}-1", to=("w", "healthy"))

        await dispatch.outcomes("delivered", 120)

    assert len(receiver.calls) == endpoint.MAX_IN_FLIGHT


async def test_an_emergency_overtakes_notices_that_are_stuck(dispatch, receiver):
    receiver.answering.clear()
    for number in range(200):
        dispatch.owe(f"n{number}-1", "announcement")
    dispatch.owe("m-1")

    await receiver.wait(kind="mayday")

    assert len(receiver.calls) <= endpoint.MAX_IN_FLIGHT_BELOW_EMERGENCY + 1


async def test_a_warning_that_becomes_an_emergency_stops_waiting_for_its_retry(dispatch, receiver):
    receiver.statuses, receiver.answer_headers = [503], {"Retry-After": "3600"}
    dispatch.owe("a-1", "turn_back")
    await dispatch.outcomes("failed")
    dispatch.owe("a-2", "air_critical")

    assert [attempt.change for attempt in await dispatch.outcomes("delivered", 2)] == ["a-1", "a-2"]


async def test_an_answer_that_never_comes_is_a_failure(dispatch, receiver, monkeypatch):
    monkeypatch.setattr(sender, "ATTEMPT_TIMEOUT_S", 0.05)
    receiver.answering.clear()
    dispatch.owe("a-1")

    assert (await dispatch.outcomes("failed"))[0].detail == "The endpoint did not answer in time."


async def test_a_broken_url_fails_without_being_quoted_and_is_cured_by_an_edit(dispatch, receiver):
    dispatch.webhook("not a url?key=hush")
    dispatch.owe("a-1")
    assert "hush" not in (await dispatch.outcomes("failed"))[0].detail

    dispatch.webhook(receiver.url)

    assert (await receiver.wait()).id == "a-1"


async def test_removing_a_webhook_ends_what_it_is_owed(dispatch, receiver):
    receiver.status = 500
    dispatch.owe("a-1")
    dispatch.owe("a-2")
    await dispatch.outcomes("failed")

    dispatch.webhook(receiver.url, removed=True)

    assert [attempt.change for attempt in await dispatch.outcomes("given_up", 2)] == ["a-1", "a-2"]


async def test_a_day_old_delivery_gets_one_more_try(dispatch, receiver):
    receiver.statuses = [500]
    dispatch.owe("a-1", age=timedelta(hours=25))
    dispatch.owe("a-2", age=timedelta(hours=25))

    await dispatch.outcomes("delivered")

    assert [(each.change, each.outcome) for each in dispatch.attempts] == [("a-1", "given_up"), ("a-2", "delivered")]


async def test_a_full_backlog_gives_up_its_oldest_notice_and_keeps_the_emergency(dispatch, receiver, monkeypatch):
    monkeypatch.setattr(endpoint, "MAX_OWED", 2)
    dispatch.owe("m-1")
    dispatch.owe("old-1", "announcement")
    dispatch.owe("new-1", "announcement")

    assert {attempt.change for attempt in await dispatch.outcomes("delivered", 2)} == {"m-1", "new-1"}
    assert [attempt.change for attempt in await dispatch.outcomes("given_up")] == ["old-1"]


async def test_a_start_sends_only_what_the_journal_leaves_owed(starting, receiver):
    starting.owe("a-1")
    starting.owe("a-2")
    past = [
        DeliveryAttempt("a-1", "w", "delivered", clock.now(), 1),
        DeliveryAttempt("a-2", "w", "failed", clock.now(), 4),
    ]
    starting.outbox.apply(Deliveries(district="d", incident="i", attempts=past))
    # An edited webhook comes later in the journal than what it is owed.
    starting.webhook(receiver.url)

    starting.outbox.start()

    assert [(each.change, each.attempts) for each in await starting.outcomes("delivered")] == [("a-2", 5)]
    assert len(receiver.calls) == 1


async def test_failing_to_pass_on_webhook_failing_does_not_count_as_failing(dispatch, receiver):
    webhook, receiver.status = dispatch.directory.of("d").webhooks["w"], 500
    dispatch.owe("a-1", "webhook_failing")
    await dispatch.outcomes("failed", 3)
    assert dispatch.outbox.failing_s(webhook) is None

    dispatch.owe("b-1")

    await until(lambda: dispatch.outbox.failing_s(webhook))


@pytest.mark.parametrize(("host", "cause"), [("127.0.0.1", "must not be"), ("localhost", "leads to")])
async def test_the_address_check_is_asked_when_connecting(dispatch, receiver, monkeypatch, host, cause):
    # Loopback stands in for a refused address, so that a broken check could reach only this test's receiver.
    monkeypatch.setattr(webhook_address, "is_refused", lambda address: address != "localhost")
    dispatch.webhook(receiver.url.replace("127.0.0.1", host))
    dispatch.owe("a-1")

    assert f"{cause} a link-local address" in (await dispatch.outcomes("failed"))[0].detail
    assert receiver.calls == []
