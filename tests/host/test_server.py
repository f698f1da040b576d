import asyncio
import json
import ssl
from contextlib import nullcontext
from socket import create_connection

import pytest
import trustme
from websockets.asyncio.client import connect as open_socket
from websockets.exceptions import ConnectionClosed, InvalidStatus

from arena.host.access import issue_token, read_tokens
from arena.host.server import hosting
from arena.store.database import MEMORY
from protocol.client import connect
from protocol.errors import ArenaError
from protocol.records import GameSpec
from tests.support import local_arena, match_of


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"name": "a", "version": 2}, "version 1, not 2"),
        ({}, "needs a name"),
        ({"name": "\x1b[2J"}, "printable"),
        ({"name": "taken"}, "already connected"),
        ({"name": "a", "batch": 0}, "$.batch"),
        ({"name": "a", "params": {"x": {"default": 5, "low": 0, "high": 1}}}, "from 0 to 1"),
    ],
)
async def test_a_bad_hello_is_refused_with_the_reason(fields, message):
    async with local_arena() as place:
        await place.bot("taken")
        _, answer = await place.hello(**fields)
    assert answer["type"] == "error"
    assert message in answer["message"]


@pytest.mark.parametrize("role", ["bot", "scheduler"])
@pytest.mark.parametrize(
    "frame",
    ["", "{", "[]", '{"type": "dance"}', b"\xff\xfe", '{"x":' + "[" * 10**5 + "]" * 10**5 + "}"],
    ids=["empty", "cut", "array", "unknown", "binary", "deep"],
)
async def test_an_unreadable_frame_closes_that_connection_with_the_reason(role, frame):
    async with local_arena() as place:
        socket, _ = await place.hello(name="a", role=role)
        await socket.send(frame)
        assert "frame" in json.loads(await socket.recv())["message"]
        await socket.wait_closed()
        assert await place.client.runs() == []


async def test_large_frames_are_taken_only_after_a_welcome():
    async with local_arena(hello_bytes=1000) as place:
        with pytest.raises(ConnectionClosed, match="1009"):
            await place.hello(name="a", padding="x" * 2000)
        assert (await place.client.open_run("x", title="x" * 2000)).run.id == 1


async def test_limits_give_quick_refusals():
    async with local_arena(connections=2, hello_seconds=1.0) as place:
        with pytest.raises(ArenaError, match="nest at most"):
            await place.client.open_run("x", recipe=json.loads('{"a":' * 40 + "1" + "}" * 40))
        async with open_socket(place.url, proxy=None) as silent:
            with pytest.raises(ArenaError, match="503"):
                await place.connect()
            assert "no hello" in json.loads(await silent.recv())["message"]


async def test_open_requests_are_limited():
    async with local_arena(requests=2) as place:
        watches = [place.client.watch() for _ in range(3)]
        await anext(watches[0]), await anext(watches[1])
        with pytest.raises(ArenaError, match="2 requests open"):
            await anext(watches[2])


async def test_browser_origins_are_refused_unless_listed():
    async with hosting(MEMORY, origins=["https://club.example"]) as url:
        with pytest.raises(InvalidStatus, match="403"):
            await open_socket(url, origin="https://other.example", proxy=None)
        for origin in ("https://club.example", url.replace("ws", "http")):
            async with open_socket(url, origin=origin, proxy=None) as socket:
                assert socket.response.status_code == 101


@pytest.mark.parametrize(
    ("host", "origin", "tokens", "accepted"),
    [
        ("localhost:{port}", "http://localhost:{port}", False, True),  # As websocket-client sends.
        ("localhost:9000", "http://localhost:9000", False, True),  # Through a tunnel.
        ("[::1]:{port}", "http://[::1]:{port}", False, True),
        ("arena.example:{port}", "http://arena.example:{port}", True, True),
        ("localhost:{port}", "http://localhost:3000", False, False),
        ("localhost:{port}", "http://localhost", False, False),
        ("localhost:{port}", "null", False, False),
        ("localhost:{port}", "http://[", False, False),
        ("rebound.example:{port}", "http://rebound.example:{port}", False, False),
        ("arena.example:{port}", "http://other.example:{port}", True, False),
    ],
)
async def test_an_origin_may_repeat_the_arenas_address(tmp_path, host, origin, tokens, accepted):
    issue_token(file := tmp_path / "tokens", "bot", "a")
    async with hosting(MEMORY, tokens=file if tokens else None) as url:
        port = int(url.rsplit(":")[-1])
        opening = open_socket(
            f"ws://{host.format(port=port)}",  # Only for the Host header.
            sock=create_connection(("127.0.0.1", port)),
            origin=origin.format(port=port),
            proxy=None,
        )
        with nullcontext() if accepted else pytest.raises(InvalidStatus, match="403"):
            await (await opening).close()


async def test_listening_off_loopback_is_refused_without_tokens(monkeypatch):
    monkeypatch.setattr("arena.host.server.serve", None)  # Were the guard to fail, bind nothing.
    with pytest.raises(ArenaError, match="needs --tokens"):
        async with hosting(MEMORY, host="0.0.0.0"):
            pass


@pytest.mark.parametrize("game", ["matrix", "loa", "loa-moves"])
async def test_no_message_makes_the_server_open_a_file(game, tmp_path):
    (path := tmp_path / "m.csv").write_text("1,0\n0,1\n")
    async with local_arena() as place:
        await place.bot("a")
        for key in ("file", "openings"):
            match = match_of(game, "a", "a")
            match.game = GameSpec(game, {key: str(path)})
            with pytest.raises(ArenaError, match=r"no parameter|cannot use"):
                await place.client.play(match)


async def test_tokens_bind_roles_and_names(tmp_path):
    file, db = tmp_path / "tokens", tmp_path / "served.db"
    tokens = {role: issue_token(file, role, role[:3]) for role in ("bot", "spectator", "scheduler")}
    async with local_arena(db, tokens=file) as place:
        for role, token in [("bot", None), ("bot", "guess"), ("scheduler", tokens["bot"])]:
            _, answer = await place.hello(role=role, name="a", token=token)
            assert "token" in answer["message"]
        with pytest.raises(ArenaError, match="not a scheduler token"):
            await place.connect(token=tokens["spectator"])

        await place.bot("someone else", token=tokens["bot"])
        spectator = await place.connect("spectator", token=tokens["spectator"])
        assert [bot.name for bot in await spectator.bots()] == ["bot"]
        with pytest.raises(ArenaError, match="only a scheduler"):
            await spectator.play(match_of("kuhn", "bot", "bot"))

        place.client = await place.connect(token=tokens["scheduler"])
        issue_token(file, "bot", "late")
        await place.connect("spectator", token=tokens["scheduler"])
        invitation = await place.client.invite("late")
        assert invitation.name == "late#2"
        await place.bot("x", token=invitation.token)
        assert (await place.play(match_of("kuhn", "bot", "late#2")))[0]["sets"] == 20
    kept = file.read_bytes() + db.read_bytes()
    assert not any(token.encode() in kept for token in [*tokens.values(), invitation.token])


@pytest.mark.parametrize(("line", "message"), [("boot x y", "Did you mean 'bot'"), ("bot", "hash")])
def test_a_wrong_token_file_is_refused_with_its_line(tmp_path, line, message):
    (file := tmp_path / "tokens").write_text(f"# tokens\n\n{line}\n")
    with pytest.raises(ArenaError, match=f"line 3.*{message}"):
        read_tokens(file)


async def test_tls(tmp_path, monkeypatch):
    authority, context = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    async with hosting(MEMORY, tls=context) as url:
        with pytest.raises(ArenaError, match=r"cannot trust the certificate.*SSL_CERT_FILE"):
            await connect(url).__aenter__()
        monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "ca.pem"))
        async with connect(url) as client:
            assert url.startswith("wss:")
            assert await asyncio.wait_for(client.runs(), 60) == []
