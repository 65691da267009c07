import pytest

from parboard_cli.stack.plan import _ingest_url_for_stations
from parboard_cli.stack.ports import Ports


@pytest.mark.parametrize(
    ("address", "shown"), [("0.0.0.0", "http://truck.example:8081"), ("127.0.0.1", "http://127.0.0.1:8081")]
)
def test_stations_are_shown_the_stated_address_only_when_ingest_listens_on_all(monkeypatch, address, shown):
    monkeypatch.setenv("PARBOARD_INGEST_URL", "http://truck.example:8081")

    assert _ingest_url_for_stations(Ports(address=address, board=8080, ingest=8081, internal={}, discovery=0)) == shown
