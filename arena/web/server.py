"""Answering browsers: who may read, which page they get, and what they may send."""

import asyncio
import re
import time
from collections.abc import Awaitable, Callable, Hashable
from urllib.parse import urlsplit

from aiohttp.web import BaseRequest, Response

from arena import plugins
from arena.web import entrant, pages
from arena.web.history import Histories
from arena.web.readers import Admission, Reader
from arena.web.visit import Visit
from protocol.client import connect
from protocol.errors import ArenaError
from protocol.transport import Disconnected

PAGES: dict[str, Callable[[Visit], Awaitable[Response]]] = {
    "": pages.runs_page,
    "runs/N": pages.run_page,
    "runs/N/matches": pages.matches_page,
    "runs/N/set": pages.set_page,
    "bot": pages.bot_page,
    "mine": entrant.own_page,
}
PUBLIC = ("", "runs/N")
SHARE = 0.05
SLOWEST_SECONDS = 15.0
"""Open pages are renewed as often as that share of a core allows, and at least this often."""
COOKIE_SECONDS = 30 * 86400


class Site:
    def __init__(self, admission: Admission) -> None:
        for kind in plugins.installed("run"):  # So that no page waits for it.
            plugins.load("run", kind)
        self._admission, self._histories = admission, Histories()
        self._forget()

    async def answer(self, request: BaseRequest) -> Response:
        visit = Visit(request, self._admission, self._histories)
        affordable = (time.process_time() - self._used) / SHARE
        if time.monotonic() - self._since > min(max(affordable, 1), SLOWEST_SECONDS):
            self._forget()
        try:
            return await self._answer(visit, request)
        except Disconnected:
            return visit.notice(503, "The arena cannot be reached just now.")
        except ArenaError as error:
            return visit.notice(404, f"Not shown: {error}")
        except Exception as error:  # Any scheduler may write a summary.
            return visit.notice(500, f"The page failed, with {type(error).__name__}.")

    def _forget(self) -> None:
        self._readers: dict[str | None, Reader | None] = {}
        self._pages: dict[Hashable, asyncio.Task[Response]] = {}
        self._since, self._used = time.monotonic(), time.process_time()

    async def _answer(self, visit: Visit, request: BaseRequest) -> Response:
        if request.method == "POST" and _is_from_another_site(request):
            return visit.notice(403, "Another site's page may not act here.")
        if request.method == "POST" and visit.path == "sign-in" and self._admission.signs_in:
            return await self._sign_in(visit, request)
        visit.reader = reader = await self._reader(visit, request)
        if not reader or (reader.is_public and _route(visit.path) not in PUBLIC):
            return visit.notice(403, "These pages are private.", "sign_in")
        if not (make := PAGES.get(_route(visit.path))):
            return visit.notice(404, "There is no such page.")

        async def respond(make: Callable[[Visit], Awaitable[Response]]) -> Response:
            async with connect(reader.url, "spectator", token=reader.token) as visit.client:
                return await make(visit)

        if request.method == "POST" and reader.entrant:
            return await respond(entrant.upload)
        key = reader.entrant, reader.is_public, request.path_qs
        if not (shown := request.headers.get("If-None-Match")) or key not in self._pages:
            self._pages[key] = asyncio.create_task(respond(make))
        made = await asyncio.shield(self._pages[key])
        if made.headers["ETag"] == shown:
            return Response(status=304)
        return Response(body=made.body, headers=made.headers)

    async def _reader(self, visit: Visit, request: BaseRequest) -> Reader | None:
        url, public, readers = self._admission.url, self._admission.public_token, self._readers
        token = request.cookies.get(_cookie(request)) if self._admission.signs_in else None
        if token or visit.root != "/":
            readers[token] = readers.get(token) or await _identify(url, token)
            if readers[token]:
                return readers[token]
        return Reader(url, public, is_public=True) if public else None

    async def _sign_in(self, visit: Visit, request: BaseRequest) -> Response:
        """Keep a token in a cookie, which no script can read. With none, sign out."""
        form = await request.post()
        token, back = str(form.get("token", "")).strip(), str(form.get("back", ""))
        if token and not await _identify(self._admission.url, token):
            return visit.notice(403, "That is no token of this arena.", "sign_in")
        response = visit.redirect(back if _route(back.partition("?")[0]) in PAGES else "")
        is_secure = request.headers.get("Origin", "").startswith("https:")
        age = COOKIE_SECONDS if token else 0
        response.set_cookie(
            _cookie(request), token, max_age=age, httponly=True, samesite="Lax", secure=is_secure
        )
        return response


async def _identify(url: str, token: str | None) -> Reader | None:
    """Return who the arena takes a token's holder for, or None if it refuses them."""
    try:
        async with connect(url, "spectator", token=token) as client:
            return Reader(url, token, client.entrant)
    except Disconnected:
        raise
    except ArenaError:
        return None


def _route(path: str) -> str:
    return re.sub(r"^runs/[0-9]{1,15}", "runs/N", path.lower())


def _is_from_another_site(request: BaseRequest) -> bool:
    """A browser always says where a form was sent from. Another port is another site."""
    if site := request.headers.get("Sec-Fetch-Site"):
        return site != "same-origin"
    return urlsplit(request.headers.get("Origin", "")).netloc != request.host


def _cookie(request: BaseRequest) -> str:
    """Return the cookie's name. A browser has one set of them for all the ports of a host."""
    return f"arena-{request.url.port}"
