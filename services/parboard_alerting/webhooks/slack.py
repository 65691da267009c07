"""One line of text, for Slack's incoming webhooks and the chat services that copy them."""

import html

from parboard.messages.alerts import AlertChange

_WORD_JOINER = "\u2060"


def of_change(change: AlertChange) -> dict[str, object]:
    alert = change.alert
    heading = {
        "alert.escalated": f"{alert.severity.upper()}, not acknowledged",
        "alert.acknowledged": f"Acknowledged by {alert.acknowledged_by}",
        "alert.updated": "Update",
        "alert.cleared": "Cleared",
    }.get(change.type, alert.severity.upper())
    return of_text(f"{'DRILL ' if alert.drill else ''}[{alert.district}] {heading}: {alert.text}")


def of_text(text: str) -> dict[str, object]:
    """Nothing that a person typed can become a link with a false label, a mention, or a line of its own."""
    # Slack needs angle brackets for a mention, but some of its imitators act on a bare @channel.
    plain = html.escape(" ".join(text.split()), quote=False).replace("@", f"@{_WORD_JOINER}")
    return {"text": plain, "mrkdwn": False, "unfurl_links": False}
