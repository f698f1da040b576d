import os
import socket
import sys

import pytest
from websockets.asyncio.client import connect as open_socket
from websockets.sync.client import connect as open_blocking

from protocol.errors import ArenaError
from protocol.transport import client_settings, reaching


@pytest.fixture
def closed_port(monkeypatch):
    """A port of our own on which nothing listens, taken for another machine's."""
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    monkeypatch.setattr("protocol.transport.is_loopback", lambda host: False)
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield held.getsockname()[1]


@pytest.mark.parametrize("blocking", [False, True])
@pytest.mark.parametrize(
    ("proxy", "cause"),
    [
        ("socks5://me:secret@127.0.0.1:{}", "needs the package python-socks"),
        ("socks://me:secret@127.0.0.1:{}", "is not of the form"),
        ("http://me:secret@127.0.0.1:{}x", "is not of the form"),
        ("http://me:secret@127.0.0.1:{}", "Is `arena serve` running"),
    ],
)
async def test_a_proxy_that_cannot_be_used_is_named_without_its_password(
    closed_port, monkeypatch, proxy, cause, blocking
):
    if "python-socks" in cause and "python_socks" in sys.modules:
        pytest.skip("python-socks is installed")
    monkeypatch.setenv("https_proxy", proxy.format(closed_port))
    url = f"ws://127.0.0.1:{closed_port}"
    with pytest.raises(ArenaError, match=cause) as raised, reaching(url):
        if blocking:
            with open_blocking(url, **client_settings(url)):
                pass
        else:
            await open_socket(url, **client_settings(url))
    assert "add 127.0.0.1 to $no_proxy" in str(raised.value) and "secret" not in str(raised.value)


async def test_a_proxy_that_is_bypassed_is_not_blamed(closed_port, monkeypatch):
    monkeypatch.setenv("https_proxy", f"socks5://127.0.0.1:{closed_port}")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    url = f"ws://127.0.0.1:{closed_port}"
    with pytest.raises(ArenaError, match=r"running there\?$"), reaching(url):
        await open_socket(url, **client_settings(url))
