"""Wires the recorder together. It starts without Postgres, and is not ready until it can write there."""

from parboard.messages.entry import journal_subject
from parboard.messages.telemetry import telemetry_subject
from parboard.runtime.bus import JOURNAL, TELEMETRY
from parboard.runtime.database import Database
from parboard.runtime.follower import Follower
from parboard.runtime.service import Service
from parboard_recorder.copying import JournalCopy, TelemetryCopy
from parboard_recorder.progress import report_progress
from parboard_recorder.rebuilding import Rebuilder
from parboard_recorder.retention import MAX_KEEP_DAYS, expire_telemetry
from parboard_recorder.schema import Schema, migrations
from parboard_recorder.trimming import Trimmer
from parboard_recorder.writer import Writer

MAX_RETIRE_AFTER_S = 30 * 24 * 3600


async def run(service: Service) -> None:
    retire_after_s = service.config.number("RETIRE_AFTER_S", 600, 0, MAX_RETIRE_AFTER_S)
    keep_days = service.config.number("KEEP_TELEMETRY_DAYS", 0, 0, MAX_KEEP_DAYS)
    database = Database(service.config.required("DATABASE_URL"), service.name)
    schema = Schema(database, migrations())
    service.spawn(schema.watch())
    service.check(lambda: schema.problem)
    rebuilder = Rebuilder(service.bus, database, schema)
    service.spawn(rebuilder.run())
    service.check(lambda: rebuilder.problem)

    # Each stream has a writer of its own, so an event never queues behind routine readings.
    journal = JournalCopy(Writer(database, schema))
    telemetry = TelemetryCopy(Writer(database, schema))
    _copy(service, "journal", Follower(service.bus, JOURNAL, journal_subject(), journal.take), journal.writer)
    _copy(service, "telemetry", Follower(service.bus, TELEMETRY, telemetry_subject(), telemetry.take), telemetry.writer)
    service.spawn(Trimmer(service.bus, journal, telemetry, retire_after_s).run())
    if keep_days:
        service.spawn(expire_telemetry(database, schema, keep_days))
    await report_progress(service.bus, journal.writer, telemetry.writer)


def _copy(service: Service, stream: str, follower: Follower, writer: Writer) -> None:
    service.spawn(follower.run())
    service.spawn(writer.run())
    service.check(lambda: writer.problem)
    service.watch_lag(stream, lambda: max(writer.lag_s, follower.lag_s))
