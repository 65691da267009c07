"""Brings a Grafana up to date. The only module that touches `grafana-api`, and only on routes that take a uid."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal
from urllib.parse import SplitResult, urlsplit

import requests
from grafana_api.grafana_api import GrafanaAPI, GrafanaException

from parboard_grafana.panels import DATA_SOURCE_UID

FOLDER_UID = "parboard"
TITLE = "Parboard"
TIMEOUT_S = 15
MAX_QUOTED_CHARACTERS = 200

Outcome = Literal["created", "updated", "unchanged"]
Json = dict[str, Any]


class SyncFailed(Exception):
    """The message says what went wrong and what to do about it."""


@dataclass(frozen=True)
class Synced:
    what: str
    outcome: Outcome
    kiosk_url: str | None = None


class Grafana:
    def __init__(self, url: str, token: str, ca_file: Path | None = None) -> None:
        address = _address(url, "Grafana")
        if not token or not all("!" <= character <= "~" for character in token):
            raise SyncFailed("The Grafana token is empty, or has a space or another character that no token has.")
        self.url = address.geturl().rstrip("/")
        self._api = GrafanaAPI(
            token,
            host=address.netloc,
            url_path_prefix=f"{address.path.strip('/')}/".lstrip("/"),
            protocol=address.scheme,
            verify=str(ca_file) if ca_file else True,
            timeout=TIMEOUT_S,
        )
        self._api.s.hooks["response"].append(self._check_reply)

    def sync(self, dashboards: Iterable[Json], prometheus_url: str | None) -> Iterator[Synced]:
        """Yields each step once it is done, so a caller can show how far a failed run got."""
        if prometheus_url is not None:
            _address(prometheus_url, "Prometheus")
        with self._api.s:
            yield Synced(f"data source {TITLE}", self._data_source(prometheus_url))
            yield Synced(f"folder {TITLE}", self._folder())
            for dashboard in dashboards:
                kiosk_url = f"{self.url}/d/{dashboard['uid']}?kiosk"
                yield Synced(f"dashboard {dashboard['title']}", self._dashboard(dashboard), kiosk_url)

    def _data_source(self, prometheus_url: str | None) -> Outcome:
        path, what = f"/datasources/uid/{DATA_SOURCE_UID}", f"the data source {TITLE}"
        found = self._find(path, what, "uid")
        if found is None:
            if prometheus_url is None:
                raise SyncFailed("Grafana has no Parboard data source yet. Give --prometheus-url.")
            new = {"uid": DATA_SOURCE_UID, "name": TITLE, "type": "prometheus", "access": "proxy"}
            new_settings = {"url": prometheus_url, "jsonData": {"httpMethod": "POST", "timeInterval": "5s"}}
            self._send("POST", "/datasources", f"create {what}", new | new_settings)
            return "created"
        if found.get("type") != "prometheus":
            raise SyncFailed(f"The data source with uid {DATA_SOURCE_UID} is not a Prometheus. Remove it in Grafana.")
        if prometheus_url in (None, found.get("url")):
            return "unchanged"
        if found.get("readOnly"):
            raise SyncFailed(f"Grafana provisions {what} from a file. Change its URL there.")
        # An update replaces the whole record, and an admin may have added authentication to it.
        self._send("PUT", path, f"update {what}", found | {"url": prometheus_url})
        return "updated"

    def _folder(self) -> Outcome:
        if self._find(f"/folders/{FOLDER_UID}", f"the folder {TITLE}", "uid"):
            return "unchanged"
        self._send("POST", "/folders", f"create the folder {TITLE}", {"uid": FOLDER_UID, "title": TITLE})
        return "created"

    def _dashboard(self, dashboard: Json) -> Outcome:
        what = f"the dashboard {dashboard['title']}"
        found = self._find(f"/dashboards/uid/{dashboard['uid']}", what, "dashboard")
        if found:
            meta = found.get("meta", {})
            if meta.get("folderUid") == FOLDER_UID and _content(found["dashboard"]) == _content(dashboard):
                return "unchanged"
            if meta.get("provisioned"):
                raise SyncFailed(f"Grafana provisions {what} from a file. Replace it with `parboard grafana export`.")
        # Overwriting on a first save could replace somebody else's dashboard of the same title.
        body = {"dashboard": dashboard | {"id": None}, "folderUid": FOLDER_UID, "overwrite": found is not None}
        self._send("POST", "/dashboards/db", f"save {what}", body | {"message": "parboard grafana sync"})
        return "updated" if found else "created"

    def _find(self, path: str, what: str, expected_key: str) -> Json | None:
        found = self._send("GET", path, f"read {what}")
        if found is not None and expected_key not in found:
            raise self._not_grafana()
        return found

    def _send(self, method: str, path: str, purpose: str, body: Json | None = None) -> Json | None:
        try:
            reply: Json = getattr(self._api, method)(path, json=body)
        except GrafanaException as error:
            if error.status_code == 404 and method == "GET":
                return None
            said = str(error.response.get("message", "no reason given"))[:MAX_QUOTED_CHARACTERS]
            raise SyncFailed(
                f"Could not {purpose}: Grafana answered {error.status_code} {said!r}. {_advice(error.status_code)}"
            ) from None
        except requests.exceptions.SSLError:
            raise SyncFailed(
                f"No trusted TLS connection to {self.url}. Check the scheme, or give --ca-file for a private authority."
            ) from None
        except requests.Timeout:
            raise SyncFailed(f"Could not {purpose}: {self.url} did not answer within {TIMEOUT_S} s.") from None
        except OSError as error:
            raise SyncFailed(f"Could not reach Grafana at {self.url} ({type(error).__name__}).") from None
        return reply

    def _check_reply(self, reply: requests.Response, **_: object) -> None:
        # A followed redirect turns a POST into a GET, which succeeds and saves nothing.
        if reply.is_redirect:
            target = reply.headers["Location"][:MAX_QUOTED_CHARACTERS]
            raise SyncFailed(f"{self.url} redirects to {target!r}. Give the address that serves Grafana's API itself.")
        try:
            is_object = isinstance(reply.json(), dict)
        except ValueError:
            is_object = False
        if not is_object:
            raise self._not_grafana(f" (status {reply.status_code})")

    def _not_grafana(self, detail: str = "") -> SyncFailed:
        return SyncFailed(f"{self.url} does not answer as Grafana's API does{detail}. Check the address and any proxy.")


def _content(dashboard: Json) -> Json:
    return {key: value for key, value in dashboard.items() if key not in ("id", "version")}


def _advice(status: int) -> str:
    if status == 401:
        return "The token is wrong or has expired."
    if status == 403:
        return "The token's service account needs the Admin role."
    if status in (409, 412):
        return "If something else in Grafana has that name, rename it. Then run this again."
    return "See Grafana's log, then run this again."


def _address(url: str, of: str) -> SplitResult:
    # The URL is never quoted back, since a mistaken one may hold a password.
    try:
        parts = urlsplit(url)
        valid = parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0
    except ValueError:
        valid = False
    if not valid or parts.query or parts.fragment or " " in url:
        raise SyncFailed(f"The {of} URL must look like http://host:port or https://host/path.")
    if parts.username is not None:
        raise SyncFailed(f"The {of} URL must not hold a user name or password.")
    return parts
