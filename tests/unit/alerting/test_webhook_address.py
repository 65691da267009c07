"""Nothing here opens a socket: refused addresses meet only the pure check and a stub resolver."""

import pytest

from parboard.webhook_address import url_problem
from parboard_alerting.webhooks.sender import AddressRefused, CheckedResolver

LINK_LOCAL = [
    "169.254.7.9", "169.254.7.9.", "2851997449", "0xa9fe0709", "0xA9.0xFE.7.9", "0251.0376.07.011", "169.254.1801",
    "169.16647945", "user:pass@169.254.7.9:8080", "\uff11\uff16\uff19.254.7.9", "169\u3002254\u30027\u30029",
    "[fe80::1]", "[FEBF::1]", "[fe80::1%25eth0]", "[::ffff:169.254.7.9]", "[::ffff:a9fe:709]", "[::169.254.7.9]",
    "[0:0:0:0:0:ffff:a9fe:0709]", "[64:ff9b::a9fe:709]", "[2002:a9fe:709::1]",
]  # fmt: skip


@pytest.mark.parametrize("host", LINK_LOCAL)
def test_link_local_is_refused_in_every_spelling(host):
    assert url_problem(f"http://{host}/hook") == "must not be a link-local address"


@pytest.mark.parametrize("url", ["ftp://cad.test/", "file:///hook", "cad.test", "http://", "http://a b/", "http://a:0"])
def test_only_http_with_a_host_is_taken(url):
    assert "http or https" in url_problem(url)


@pytest.mark.parametrize("host", ["10.0.0.5", "192.168.1.2:81", "127.0.0.1", "[::1]", "[fd12::1]", "169.254.cad.test"])
def test_private_addresses_and_names_are_allowed(host):
    assert url_problem(f"https://{host}/hook") is None


class StubResolver:
    def __init__(self, *addresses):
        self.addresses = addresses

    async def resolve(self, *_):
        return [{"host": address} for address in self.addresses]


async def test_a_name_is_judged_by_the_addresses_that_it_leads_to():
    refused = ("169.254.7.9", "fe80::1%2", "::ffff:169.254.7.9")

    assert await CheckedResolver(StubResolver(*refused, "10.0.0.5")).resolve("cad.test") == [{"host": "10.0.0.5"}]
    with pytest.raises(AddressRefused):
        await CheckedResolver(StubResolver(*refused)).resolve("cad.test")
