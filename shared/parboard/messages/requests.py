"""What one service asks of another, and the replies."""

from typing import ClassVar

from msgspec import Struct

from parboard.messages.commands import AnyCommand, SystemCommand
from parboard.messages.fields import Actor


class Request(Struct, tag_field="type", omit_defaults=True, kw_only=True):
    KIND: ClassVar[str]

    district: str
    by: Actor


def request_subject(kind: str, district: str = "*") -> str:
    return f"parboard.request.{district}.{kind}"


class CommandRequest(Request, tag="command/1", kw_only=True):
    """To accountability. The command carries its id, so that asking twice makes one commit."""

    KIND: ClassVar[str] = "command"

    incident: str
    command: AnyCommand | SystemCommand


class AcknowledgeRequest(Request, tag="acknowledge/1", kw_only=True):
    """To alerting."""

    KIND: ClassVar[str] = "acknowledge"

    alert: str


class WebhookTestRequest(Request, tag="webhook_test/1", kw_only=True):
    """To alerting, so that the test takes the same way through the network as an alert."""

    KIND: ClassVar[str] = "webhook_test"
    FAILED: ClassVar[str] = "webhook_test_failed"  # the refusal's code when the endpoint is at fault

    webhook: str


class Accepted(Struct, tag="accepted/1"):
    seq: int = 0


class Refused(Struct, tag="refused/1"):
    status: int
    code: str
    detail: str


class Refusal(Exception):
    """Says what is wrong and what to do. `code` is stable, and `status` is the HTTP status that it earns."""

    def __init__(self, code: str, detail: str, status: int = 409) -> None:
        super().__init__(detail)
        self.code = code
        self.detail = detail
        self.status = status


class Unavailable(Refusal):
    """Nothing is known to have been stored, so the caller should try again."""

    def __init__(self, detail: str) -> None:
        super().__init__("unavailable", detail, 503)
