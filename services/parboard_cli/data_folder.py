"""The data folder of `parboard up`: what lies where, and whether a stack is running on it."""

import fcntl
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import msgspec

from parboard_cli.failure import Failure

DEFAULT_DATA = Path("parboard-data")

# Long enough for the processes of a stack that was just killed to die and let go of the lock.
LOCK_WAIT_S = 2.0


class ProcessRecord(msgspec.Struct):
    port: int
    """On loopback: where a server takes clients, or where a service answers health checks."""
    pid: int | None = None


class StackRecord(msgspec.Struct):
    """Where a running stack can be reached."""

    board_url: str
    ingest_url: str
    processes: dict[str, ProcessRecord]
    discovery_url: str | None = None


@dataclass(frozen=True)
class DataFolder:
    path: Path

    @property
    def admin_token_file(self) -> Path:
        return self.path / "admin-token"

    @property
    def server_urls_file(self) -> Path:
        return self.path / "servers.env"

    @property
    def ports_file(self) -> Path:
        return self.path / "ports.json"

    @property
    def nats(self) -> Path:
        return self.path / "nats"

    @property
    def postgres(self) -> Path:
        return self.path / "postgres"

    @property
    def logs(self) -> Path:
        return self.path / "logs"

    def log_file(self, process: str) -> Path:
        return self.logs / f"{process}.log"

    @property
    def _lock_file(self) -> Path:
        return self.path / "lock"

    @property
    def _stack_file(self) -> Path:
        return self.path / "stack.json"

    @contextmanager
    def claimed(self) -> Iterator[int]:
        """Creates the folder and keeps other stacks off it. Whoever inherits the yielded descriptor does so too."""
        self.path.mkdir(mode=0o700, parents=True, exist_ok=True)
        with self._lock_file.open("a") as lock:
            deadline = time.monotonic() + LOCK_WAIT_S
            while not _try_lock(lock.fileno(), fcntl.LOCK_EX):
                if time.monotonic() > deadline:
                    raise Failure(
                        f"Parboard is already running on {self.path}. Stop it, or name another folder with --data."
                    )
                time.sleep(0.05)
            self._stack_file.unlink(missing_ok=True)
            for folder in (self.logs, self.nats, self.postgres):
                folder.mkdir(mode=0o700, exist_ok=True)
            try:
                yield lock.fileno()
            finally:
                self._stack_file.unlink(missing_ok=True)

    def server_urls(self) -> dict[str, str]:
        """NATS's and Postgres's, each under the name of its environment variable."""
        return dict(line.split("=", 1) for line in self.server_urls_file.read_text(encoding="utf-8").splitlines())

    def record_stack(self, stack: StackRecord) -> None:
        write_private(self._stack_file, msgspec.json.encode(stack).decode())

    def running_stack(self) -> StackRecord | None:
        """The lock decides, because a killed stack leaves its record behind and its ports may be a stranger's now."""
        try:
            with self._lock_file.open() as lock:
                if _try_lock(lock.fileno(), fcntl.LOCK_SH):
                    return None
            return msgspec.json.decode(self._stack_file.read_bytes(), type=StackRecord)
        except FileNotFoundError:
            return None
        except (OSError, msgspec.DecodeError) as error:
            raise Failure(f"Cannot read the data folder {self.path}: {error}") from None


def write_private(path: Path, text: str) -> None:
    """Replaces a file in one step with one that only its owner can read, and that survives a power cut."""
    draft = path.with_name(f"{path.name}.new")
    draft.unlink(missing_ok=True)
    with os.fdopen(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "w", encoding="utf-8") as file:
        file.write(text)
        file.flush()
        os.fsync(file.fileno())
    draft.replace(path)


def read_secret(path: Path) -> str | None:
    """The one line in a token or password file, or None where there is none yet."""
    try:
        secret = path.read_text(encoding="utf-8", errors="replace").strip()
    except FileNotFoundError:
        return None
    if not all(character.isascii() and (character.isalnum() or character in "-_.~") for character in secret):
        raise Failure(f"{path} is damaged: it should hold one line of letters, digits and -_.~ and nothing else.")
    return secret or None


def _try_lock(descriptor: int, mode: int) -> bool:
    try:
        fcntl.flock(descriptor, mode | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True
