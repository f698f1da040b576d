"""The pages of real servers, in a real browser."""

import asyncio
import http.client
import re
import socket
import ssl
import subprocess
import threading
import zipfile
from contextlib import contextmanager, suppress
from urllib.parse import urlencode, urlsplit

import psutil
import pytest
import trustme

from arena.host.access import issue_token
from protocol.records import Stop
from tests.support import calling, is_running, local_arena, match_of, seeded, start, wait_for

HOSTILE = "</script><img src=x onerror=alert(1)>"
CALLER = """
from protocol.bot import Bot

class Mine(Bot):
    def act(self, turn):
        return "call"
"""


@contextmanager
def command(*arguments, **more):
    """Yield a process, and check at its end that it has left none behind."""
    process = start(*arguments, **more)
    try:
        yield process
    finally:
        family = psutil.Process(process.pid).children(recursive=True)
        process.terminate()
        process.said = "".join(process.communicate(timeout=60))
    wait_for(lambda: not any(map(is_running, family)), 30)
    assert "\nTraceback" not in "\n" + process.said, process.said


def last_word(process):
    return process.stdout.readline().split()[-1]


def fetch(address, form=None, **headers):
    """Return the status, text and headers of one request, as a browser's form or link sends it."""
    parts = urlsplit(address)
    connection = http.client.HTTPConnection(parts.netloc, timeout=120)
    if form is not None:
        headers = {"Origin": f"http://{parts.netloc}", **headers}
        headers["Content-Type"] = "application/x-www-form-urlencoded"
    method, body = ("GET", None) if form is None else ("POST", urlencode(form))
    connection.request(method, f"{parts.path}?{parts.query}", body, headers)
    reply = connection.getresponse()
    try:
        return reply.status, reply.read().decode(), reply.headers
    finally:
        connection.close()


def await_text(tab, *texts):
    with suppress(AssertionError):
        wait_for(lambda: all(text in tab.text for text in texts), 60)
    assert all(text in tab.text for text in texts), tab.text


def sign_in(tab, address, token):
    tab.call("Network.clearBrowserCookies")
    tab.open(address)
    tab.run(f"document.querySelector('[name=token]').value = {token!r}")
    tab.click("#actions button")


@contextmanager
def slow_match(db):
    """Play a match into a store. It goes on only while the event that this yields is set."""
    allowed, ended = threading.Event(), threading.Event()

    async def wary(turn):
        while not allowed.is_set():
            await asyncio.sleep(0.05)
        await asyncio.sleep(0.005)
        return seeded(turn)

    async def play():
        async with local_arena(db) as place:
            await place.bot("alice", wary)
            await place.bot("bob", calling)
            for number in range(32):
                run = (await place.client.open_run("survey", title=f"earlier {number}")).run
                await place.client.save_run(run.id, {}, status="finished")
            match = match_of("kuhn", "alice", "bob", sets=10**6, stop=Stop("payoff", 0, 0.001))
            match.bots[1].label = HOSTILE
            playing = asyncio.create_task(place.client.play(match))
            await asyncio.sleep(0.5)
            run = (await place.client.open_run("survey", title="later")).run
            await place.client.save_run(run.id, {}, status="finished")
            await asyncio.to_thread(ended.wait)
            playing.cancel()
            await asyncio.wait([playing])

    (thread := threading.Thread(target=lambda: asyncio.run(play(), debug=False))).start()
    try:
        yield allowed
    finally:
        ended.set()
        thread.join()


def sets_shown(tab):
    return int(re.search(r"in ([\d,]+) sets?", tab.text)[1].replace(",", ""))


def test_a_live_match_advances_keeps_the_place_and_outlasts_a_restart(tab, private_store):
    with slow_match(private_store) as allowed:
        with command("watch", "--web", "--port", 0) as server:
            address = last_word(server)
            root = "http://" + urlsplit(address).netloc
            for path in ("/", "/runs/33", f"/{'0' * 32}/", "/sign-in"):
                status, text, _ = fetch(root + path)
                assert status == 403 and "alice" not in text and address[-20:] not in text
            assert fetch(root + "/sign-in", {"token": "any"})[0] == 403

            tab.open(address, 390, 500)
            await_text(tab, "34 runs, 1 live")
            assert tab.run("document.querySelector('tbody .rank').innerText") == "33"
            tab.click("#paging a")
            assert tab.run("document.querySelectorAll('tbody tr').length") == 4
            tab.press("/", 191)
            tab.call("Input.insertText", text="KUHN ali")
            tab.click("#actions button")
            assert "1 run found" in tab.text
            tab.click("tbody a")

            assert sets_shown(tab) == 0
            tab.run("window.loadedOnce = true")
            allowed.set()
            await_text(tab, "The sequential test", "biggest wins")
            tab.run("const field = document.querySelector('input'); field.focus(); field.value = 7")
            tab.run("document.querySelector('#charts').scrollIntoView()")
            place = "document.querySelector('#charts').getBoundingClientRect().top"
            before, top = sets_shown(tab), tab.run(place)
            wait_for(lambda: sets_shown(tab) > before)
            allowed.clear()
            assert tab.run("[loadedOnce, document.activeElement.value]") == [True, "7"]
            assert tab.run(place) == pytest.approx(top, abs=2) and tab.run("scrollY") > 0
            assert tab.run("document.documentElement.scrollWidth") == 390
            assert HOSTILE in tab.text and not tab.run("document.images.length")
            requests = [each["request"]["url"] for each in tab.seen("Network.requestWillBeSent")]
            assert all(url.startswith((address, "data:")) for url in requests)
            assert not tab.seen("Runtime.exceptionThrown")

        await_text(tab, "Not up to date")
        before = sets_shown(tab)
        allowed.set()
        with command("watch", "--web", "--port", urlsplit(address).port) as server:
            assert last_word(server) == address
            wait_for(lambda: sets_shown(tab) > before and "Not up to date" not in tab.text)
            assert tab.run("loadedOnce") and tab.run(place) == pytest.approx(top, abs=2)

            tab.click("a[href*='set?number=']")
            assert tab.run("document.querySelectorAll('figure').length") == 2
            tab.press("ArrowRight", 39)
            assert tab.run("document.querySelector('output').textContent").startswith("1 /")
            assert "numbered from 0" in fetch(f"{address}runs/33/set?number=99999999")[1]
            assert fetch(f"{address}runs/99")[0] == 404
            assert "earlier 0" in fetch(f"{address}runs/1")[1]
            tab.open(f"{address}runs/33")
            tab.click("tbody tr:last-child a[href^=bot]")
            assert tab.run("document.querySelector('h1').innerText") == HOSTILE
            assert "It has played in 1 run." in tab.text


def test_a_league_gains_an_entrant_by_upload_and_each_role_sees_only_its_own(tab, tmp_path):
    file, folder = tmp_path / "tokens", tmp_path / "class"
    roles = {"ann": "bot", "ben": "bot", "eve": "spectator"}
    tokens = {name: issue_token(file, role, name) for name, role in roles.items()}
    folder.mkdir()
    (folder / "ben.py").write_text(CALLER)
    (folder / "house.py").write_text(CALLER.replace('"call"', "turn.legal[-1]"))
    (broken := tmp_path / "broken.py").write_text(f"raise ValueError({HOSTILE!r})\n{CALLER}")
    with zipfile.ZipFile(mended := tmp_path / "mended.zip", "w") as packed:
        packed.writestr("mended/bot.py", CALLER + "# Ann's\n")
    with zipfile.ZipFile(odd := tmp_path / "odd.zip", "w", zipfile.ZIP_BZIP2) as packed:
        packed.writestr("bot.py", CALLER)
    (large := tmp_path / "large.py").write_bytes(b"#" * 22 * 2**20)
    serve = ["serve", "--port", 0, "--tokens", file, "--submissions", folder, "--public"]
    league = ["tournament", folder, "--game", "kuhn", "--format", "league", "--follow"]
    with command(*serve) as server, command(*league, "--games", 10**6, "--no-sandbox"):
        root = last_word(server).replace("ws:", "http:")
        sign_in(tab, f"{root}/mine", "wrong")
        assert "That is no token of this arena." in tab.text
        wait_for(lambda: "house" in fetch(f"{root}/runs/1")[1])
        sign_in(tab, f"{root}/mine", tokens["ann"])
        assert "submitted nothing" in tab.text and tab.run("document.cookie") == ""

        (notes := tmp_path / "notes.txt").write_text("no bot")
        for refused, why in {notes: "no bot", odd: "compression", large: "over 20 MB"}.items():
            tab.choose(refused)
            tab.click("#actions button")
            assert "It was not accepted" in tab.text and why in tab.text
        tab.choose(broken)
        tab.click("#actions button")
        await_text(tab, f"ValueError: {HOSTILE}")
        assert not tab.run("document.images.length")

        def cookie(name):
            headers = fetch(f"{root}/sign-in", {"token": tokens[name]})[2]
            return {"Cookie": headers["Set-Cookie"].partition(";")[0]}

        ann, ben, eve = map(cookie, roles)
        wait_for(lambda: "ann" in fetch(f"{root}/runs/1")[1])
        for path in ("/", "/runs/1", "/bot?name=ann", "/mine"):
            for reader in ({}, ben):
                assert "onerror" not in fetch(root + path, **reader)[1]
        assert "onerror" in fetch(f"{root}/bot?name=ann", **ann)[1]

        tab.choose(mended)
        tab.click("#actions button")
        tab.click("a[href$=matches]")
        await_text(tab, "finished")
        tab.click("tbody tr:last-child a")
        tab.click("#actions button")
        assert tab.run("document.querySelectorAll('figure').length") == 2
        assert "ann" in tab.text

        others = "/runs/2/set?number=0"  # It was played before Ann had a bot.
        statuses = [fetch(root + others, **reader)[0] for reader in ({}, ann, ben, eve)]
        assert statuses == [403, 404, 200, 200]
        assert [fetch(f"{root}/runs/2", **reader)[0] for reader in ({}, ann)] == [404, 404]
        assert fetch(f"{root}/mine", **eve)[0] == 404
        assert fetch(f"{root}/mine", Cookie=ann["Cookie"] + "0")[0] == 403

        for headers in ({"Origin": "http://127.0.0.1:1"}, {"Sec-Fetch-Site": "same-site"}):
            for path in ("/mine", "/sign-in"):
                status, text, _ = fetch(root + path, {}, **ann, **headers)
                assert status == 403 and "Another site" in text
        elsewhere = {"token": tokens["ann"], "back": "/example.org"}
        assert fetch(f"{root}/sign-in", elsewhere)[2]["Location"] == "/"
        tab.click("#site button")
        assert "Sign in" in tab.text
    assert not any(token in server.said for token in tokens.values())


def test_an_arena_without_tokens_has_a_secret_address_on_its_own_port_also_with_tls(tmp_path):
    authority, context = trustme.CA(), ssl.create_default_context()
    authority.configure_trust(context)
    pem = authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem
    pem.write_to_path(cert := tmp_path / "cert.pem")
    with command("serve", "--port", 0, "--cert", cert, stdin=subprocess.DEVNULL) as server:
        url, pages = urlsplit(last_word(server)), urlsplit(last_word(server))
        assert (pages.scheme, pages.netloc) == ("https", url.netloc)

        def status(path, **headers):
            connection = http.client.HTTPSConnection(url.netloc, timeout=120, context=context)
            connection.request("GET", path, headers=headers)
            with connection.getresponse() as reply:
                return reply.status

        assert status("/") == status("/", Cookie=f"arena-{url.port}=any") == 403
        assert status(pages.path) == 200
        (child,) = psutil.Process(server.pid).children()
        child.kill()
        wait_for(lambda: not psutil.pid_exists(child.pid))
        assert status(pages.path) == 200
        silent = socket.create_connection((url.hostname, url.port))  # It must not delay the end.
    silent.close()
