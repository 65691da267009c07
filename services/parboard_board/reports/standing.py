"""An incident's events as they finally stand: without what was struck, and in the order in which they happened."""

from datetime import datetime
from operator import attrgetter

from parboard.messages.events import AnyEvent
from parboard.rules.log import IncidentLog


def standing_events(log: IncidentLog) -> list[tuple[datetime, AnyEvent]]:
    commits = sorted((commit for commit in log.commits if commit.seq not in log.struck), key=attrgetter("at"))
    return [(commit.at, event) for commit in commits for event in commit.events]
