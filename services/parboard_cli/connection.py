"""The options shared by commands that talk to a running stack.

def command(url: UrlOption = None, ingest_url: IngestUrlOption = None, token: TokenOption = None,
            data: DataOption = DEFAULT_DATA) -> None:
    connection = Connection(url, ingest_url, token, data)
    ... connection.board_url, connection.ingest_url, connection.token
"""

from pathlib import Path
from typing import Annotated
from urllib.parse import urlsplit

import typer

from parboard_cli.data_folder import DataFolder, StackRecord, read_secret
from parboard_cli.failure import Failure

DataOption = Annotated[
    Path, typer.Option("--data", envvar="PARBOARD_DATA", metavar="DIR", help="The data folder of `parboard up`.")
]
UrlOption = Annotated[
    str | None,
    typer.Option("--url", envvar="PARBOARD_URL", help="The board's address. By default, that of the stack in --data."),
]
IngestUrlOption = Annotated[
    str | None,
    typer.Option(
        "--ingest-url",
        envvar="PARBOARD_INGEST_URL",
        help="Where base stations send frames. By default, that of the stack in --data.",
    ),
]
TokenOption = Annotated[
    str | None,
    typer.Option("--token", envvar="PARBOARD_TOKEN", help="An access token. By default, the admin token in --data."),
]


class Connection:
    """Each value comes from its option, or else from the stack that is running on the data folder.

    Values are looked up when asked for, so a command is never refused for lack of one that it does not use.
    """

    def __init__(self, url: str | None, ingest_url: str | None, token: str | None, data: Path) -> None:
        self._url = _checked_url("--url", url) if url else None
        self._ingest_url = _checked_url("--ingest-url", ingest_url) if ingest_url else None
        self._token = token.strip() if token else None
        self._folder = DataFolder(data)

    @property
    def board_url(self) -> str:
        return self._url or self._local_stack("--url or PARBOARD_URL").board_url

    @property
    def ingest_url(self) -> str:
        return self._ingest_url or self._local_stack("--ingest-url or PARBOARD_INGEST_URL").ingest_url

    @property
    def token(self) -> str:
        if self._token:
            return self._token
        self._local_stack("--token or PARBOARD_TOKEN")
        token = read_secret(self._folder.admin_token_file)
        if token is None:
            raise Failure(f"There is no token in {self._folder.admin_token_file}. Give --token or PARBOARD_TOKEN.")
        return token

    def _local_stack(self, option: str) -> StackRecord:
        stack = self._folder.running_stack()
        if stack is None:
            raise Failure(
                f"Parboard is not running on {self._folder.path}. "
                f"Start it with `parboard up`, name its folder with --data, or give {option}."
            )
        # Mixing two stacks would send this one's admin token to the other, or a drill's frames to a real incident.
        for given, own in ((self._url, stack.board_url), (self._ingest_url, stack.ingest_url)):
            if given and given.replace("//localhost:", "//127.0.0.1:") != own.replace("//localhost:", "//127.0.0.1:"):
                raise Failure(f"{given} is not the stack running on {self._folder.path}, so give {option} too.")
        return stack


def _checked_url(option: str, url: str) -> str:
    try:
        parts = urlsplit(url)
        usable = parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0
    except ValueError:
        usable = False
    if not usable:
        raise Failure(f"{option} must be an address such as http://127.0.0.1:8080, not {url!r}.")
    return url.rstrip("/")
