"""The conditions that are about Parboard itself. No I/O and no clock."""

from collections.abc import Iterable
from urllib.parse import urlsplit

from parboard.messages.alerts import SEVERITY_OF, Condition
from parboard.messages.settings import Webhook

# By condition key. None says that all is well. A key is missing while nothing is known, as after a restart.
Findings = dict[str, Condition | None]

DISK_KEY = "disk"
STORE_FAILING = Condition(
    "service/nats",
    "service_down",
    SEVERITY_OF["service_down"],
    "Parboard cannot save anything, and its disk may be full. No alarm will be raised. Track crews and air by radio.",
)

_WEBHOOK_PREFIX = "webhook/"
_WHILE_DOWN = {
    "ingest": "Pack readings and PASS alarms are not arriving. Check air by radio.",
    "air": "Air and PASS alarms are not being raised. Check air by radio.",
    "accountability": "The board takes no changes. Track crews by radio and passport.",
    "par": "PAR and other timers will not sound. Keep time by hand.",
    "alerting": "Alerts may be late. Confirm by radio.",
    "recorder": "Alarms still work, and the record is waiting. Tell the administrator.",
    "board": "Screens are not live. Track crews by radio and passport.",
}


class Streak:
    """`failing_s` runs from the start of a webhook's first failure to its latest. None says nothing either way."""

    def __init__(self) -> None:
        self.failing_s: float | None = None
        self._first_s: float | None = None

    def fail(self, now_s: float, waited_s: float = 0) -> None:
        """An endpoint that hangs has been failing for as long as it was waited for."""
        if self._first_s is None:
            self._first_s = now_s - waited_s
        self.failing_s = now_s - self._first_s or None

    def succeed(self) -> None:
        self._first_s, self.failing_s = None, 0


def webhook_key(webhook_id: str) -> str:
    return _WEBHOOK_PREFIX + webhook_id


def service_key(service: str) -> str:
    return f"service/{service}"


def service_down(service: str) -> Condition:
    advice = _WHILE_DOWN.get(service, "Tell the administrator.")
    text = f"Parboard's {service} service has stopped or fallen behind. {advice}"
    return Condition(service_key(service), "service_down", SEVERITY_OF["service_down"], text)


def of_disk(free_mb: float, low_mb: int) -> Findings:
    """Says nothing just above the limit, so that a disk which hovers there raises one alert."""
    if free_mb < low_mb:
        text = f"Parboard's disk has under {low_mb} MB free, and alarms stop when it is full. Tell the administrator."
        return {DISK_KEY: Condition(DISK_KEY, "disk_low", SEVERITY_OF["disk_low"], text)}
    return {DISK_KEY: None} if free_mb >= low_mb * 1.2 else {}


def of_webhooks(streaks: Iterable[tuple[Webhook, float | None]], open_keys: Iterable[str], after_s: float) -> Findings:
    """`streaks` has each of the district's webhooks, so an alert about any other is about one that was removed."""
    findings: Findings = {key: None for key in open_keys if key.startswith(_WEBHOOK_PREFIX)}
    for webhook, failing_s in streaks:
        key = webhook_key(webhook.id)
        if failing_s == 0:
            findings[key] = None
        elif failing_s is not None and failing_s >= after_s:
            # Only the host is named: the path of a chat service's webhook is its password.
            text = f"Alerts are not reaching {urlsplit(webhook.url).hostname}. Pass them to dispatch by radio."
            findings[key] = Condition(key, "webhook_failing", SEVERITY_OF["webhook_failing"], text)
        else:
            findings.pop(key, None)
    return findings
