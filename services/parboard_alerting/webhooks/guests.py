"""An invited district's webhooks, which a host's journal names as `district/id`."""

from parboard.messages.settings import Webhook
from parboard.rules.directory import Directory
from parboard.rules.guests import lent_id


def webhooks_of(directory: Directory, guest: str) -> dict[str, Webhook]:
    return {lent_id(guest, webhook.id): webhook for webhook in directory.of(guest).webhooks.values()}


def find_webhook(directory: Directory, district: str, name: str) -> Webhook | None:
    """The webhook that this district's journal means by `name`: its own, or a guest's."""
    guest, _, webhook_id = name.rpartition("/")
    return directory.of(guest or district).webhooks.get(webhook_id)
