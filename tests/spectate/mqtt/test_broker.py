from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from arena.spectate.mirror import thinned
from arena.spectate.mqtt.broker import read_broker
from arena.spectate.mqtt.subscriber import BrokerMirror
from protocol.errors import ArenaError


def test_a_url_gives_the_address_and_credentials_and_never_shows_them(monkeypatch):
    monkeypatch.setenv("ARENA_MQTT_PASSWORD", "from-outside")
    broker = read_broker(" MQTT://me:s%2Fecret@[::1]:99/club/a/ ")
    assert (broker.user, broker.password, str(broker)) == (
        "me",
        "s/ecret",
        "mqtt://[::1]:99/club/a",
    )
    assert "ecret" not in repr(broker)
    broker = read_broker("mqtts://me@localhost")
    assert (broker.password, str(broker)) == ("from-outside", "mqtts://localhost:8883/arena")


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("me:secret@localhost", "cannot read"),
        ("mqtt://me:secret@localhost:port", "host and port"),
        ("mqtt://me:1/secret@localhost", "an @ after its host"),
        ("mqtt://me:secret@localhost/a/#", "no . or #"),
        ("mqtt://me:secret@localhost/+", "no . or #"),
        ("mqtt://me:secret@localhost?ca=x", "mqtts://"),
        ("mqtts://me:secret@localhost?certs=x", "Did you mean 'cert'"),
        ("mqtts://me:secret@localhost?ca=absent.pem", "ca=absent.pem"),
    ],
)
def test_a_wrong_url_is_refused_without_its_password(url, cause):
    with pytest.raises(ArenaError, match=cause) as refusal:
        read_broker(url)
    assert "secret" not in str(refusal.value)


@given(st.sampled_from(["", "mqtt://", "mqtt://h/", "mqtt://u:p@"]), st.text(max_size=12))
def test_any_url_gives_a_broker_or_an_error(start, rest):
    with suppress(ArenaError):
        assert not set(read_broker(start + rest).prefix) & set("+#\0")


TOPICS = ["status", "bots", "other", *(f"runs/1/{p}" for p in ("summary", "glimpse", "history"))]


@settings(max_examples=150)
@given(
    st.sampled_from(TOPICS), st.binary(max_size=9) | st.sampled_from([b"{}", b"[{}]", b"[" * 9999])
)
def test_messages_that_do_not_fit_are_ignored(topic, payload):
    mirror = BrokerMirror(read_broker("mqtt://127.0.0.1"))
    mirror.take(topic, payload)
    assert not (mirror.runs or mirror.bots or mirror.samples)


def test_topics_of_a_newer_version_are_refused():
    mirror = BrokerMirror(read_broker("mqtt://127.0.0.1"))
    with pytest.raises(ArenaError, match="newer release"):
        mirror.take("status", b'{"version": 2, "online": true, "running": []}')


def test_a_long_history_is_thinned_but_keeps_its_end():
    kept = thinned([{"n": n} for n in range(1001)], 200)
    assert 100 < len(kept) <= 200 and kept[-1] == {"n": 1000}
