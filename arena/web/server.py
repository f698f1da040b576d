"""Answering browsers: who may read, which page they get, and what they may send."""

import hashlib
import hmac
import re
import socket
import time
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager, closing
from functools import partial
from urllib.parse import urlsplit

from aiohttp import web

from arena import plugins
from arena.reports.document import Report
from arena.reports.page.html import as_html_page
from arena.web import entrant, pages
from arena.web.history import Histories
from arena.web.pages import Page, Visit
from arena.web.readers import Admission, Reader, identify
from arena.web.renewal import FRESH_SECONDS, KEPT_SECONDS, Budget, Shared
from protocol.errors import ArenaError
from protocol.transport import QUIET, Disconnected

PAGES: dict[str, Callable[..., Awaitable[Page]]] = {
    "": pages.runs_page,
    r"runs/(\d{1,15})": pages.run_page,
    r"runs/(\d{1,15})/matches": pages.matches_page,
    r"runs/(\d{1,15})/set": pages.set_page,
    "bot": pages.bot_page,
    "mine": entrant.own_page,
}
PUBLIC = (pages.runs_page, pages.run_page)
SLOWEST_SECONDS = 15.0
"""An open page is renewed at least this often, whatever it costs."""
COOKIE_SECONDS = 30 * 86400
HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "frame-ancestors 'none'; form-action 'self'; base-uri 'self'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


@asynccontextmanager
async def serving(admission: Admission, listener: socket.socket) -> AsyncIterator[None]:
    """Answer on a socket while the block lasts. Nothing is logged: requests hold secrets."""
    for kind in plugins.installed("run"):  # So that no page waits for it.
        plugins.load("run", kind)
    with closing(Histories()) as histories:
        app = web.Application()
        app.router.add_route("*", "/{path:.*}", Site(admission, histories).answer)
        runner = web.AppRunner(
            app, access_log=None, logger=QUIET, keepalive_timeout=30, shutdown_timeout=0.1
        )
        await runner.setup()
        try:
            await web.SockSite(runner, listener).start()
            yield
        finally:
            await runner.cleanup()


class Site:
    def __init__(self, admission: Admission, histories: Histories) -> None:
        self._admission, self._histories = admission, histories
        self._readers, self._pages = Shared[Reader | None](), Shared[web.Response]()
        self._budget = Budget()

    async def answer(self, request: web.Request) -> web.Response:
        path, root, secret = request.match_info["path"], "/", self._admission.secret
        first, _, rest = path.partition("/")
        if secret and hmac.compare_digest(first.encode(errors="replace"), secret.encode()):
            path, root = rest, f"/{secret}/"
        show = partial(self._notice, request, root)
        try:
            if request.method == "POST" and _is_from_another_site(request):
                return show(None, 403, "Another site's page may not act here.")
            if request.method == "POST" and path == "sign-in" and self._admission.signs_in:
                return await self._sign_in(request)
            reader = await self._reader(request, is_owner=root != "/")
        except Disconnected:
            return show(None, 503, "The arena cannot be reached just now.")
        found = [
            (make, x.groups()) for key, make in PAGES.items() if (x := re.fullmatch(key, path))
        ]
        if not reader or (reader.role == "public" and not (found and found[0][0] in PUBLIC)):
            if self._admission.signs_in:
                return show(None, 403, "Sign in with the token that you were given.", "sign_in")
            return show(None, 403, "Open the whole address that the command printed.")
        if not found:
            return show(reader, 404, "There is no such page.")
        if request.method == "POST" and reader.role == "entrant":
            try:
                await entrant.upload(request, reader)
            except ArenaError as error:
                return show(reader, 400, f"It was not accepted: {error}", "upload")
            self._pages.clear()
            return web.Response(status=303, headers={"Location": f"{root}mine"})
        return await self._page(request, root, path, reader, *found[0])

    async def _reader(self, request: web.Request, *, is_owner: bool) -> Reader | None:
        url, public = self._admission.url, self._admission.public_token
        token = None if is_owner else request.cookies.get(_cookie(request))
        reader = None
        if is_owner or (token and token.isprintable() and self._admission.signs_in):
            reader = await self._readers.get(token, lambda: identify(url, token), KEPT_SECONDS)
        return reader or (Reader(url, public, "public") if public else None)

    async def _sign_in(self, request: web.Request) -> web.Response:
        """Keep a token in a cookie, which no script can read. With none, sign out."""
        form = await request.post()
        token, back = str(form.get("token", "")).strip(), str(form.get("back", ""))
        if token and not await identify(self._admission.url, token):
            return self._notice(
                request, "/", None, 403, "That is no token of this arena.", "sign_in"
            )
        is_page = any(re.fullmatch(rf"{key}(\?[!-~]*)?", back) for key in PAGES)
        response = web.Response(status=303, headers={"Location": "/" + back * is_page, **HEADERS})
        is_secure = request.headers.get("Origin", "").startswith("https:")
        age = COOKIE_SECONDS if token else 0
        response.set_cookie(
            _cookie(request), token, max_age=age, httponly=True, samesite="Lax", secure=is_secure
        )
        return response

    async def _page(
        self,
        request: web.Request,
        root: str,
        path: str,
        reader: Reader,
        make: Callable[..., Awaitable[Page]],
        numbers: tuple[str, ...],
    ) -> web.Response:
        """Answer with a page, or with 304 if the reader is following it and has the latest."""
        shown = request.headers.get("If-None-Match")

        async def render() -> web.Response:
            began = time.process_time()
            try:
                async with reader.connect() as client:
                    visit = Visit(reader, client, path, request.query, self._histories)
                    response = self._html(
                        request, root, reader, await make(visit, *map(int, numbers))
                    )
            except ArenaError as error:
                status, text = 503 if isinstance(error, Disconnected) else 404, str(error)
                response = self._notice(request, root, reader, status, text[0].upper() + text[1:])
            self._budget.spend((time.process_time() - began) * bool(shown))
            return response

        age = SLOWEST_SECONDS if shown and self._budget.is_spent else FRESH_SECONDS
        made = await self._pages.get((reader.role, reader.name, request.path_qs), render, age)
        if made.headers["ETag"] == shown:
            return web.Response(status=304)
        return web.Response(body=made.body, status=made.status, headers=made.headers)

    def _notice(
        self,
        request: web.Request,
        root: str,
        reader: Reader | None,
        status: int,
        text: str,
        form: str = "",
    ) -> web.Response:
        page = Page(Report("Arena", "", text), form, is_live=status == 503)
        return self._html(request, root, reader, page, status)

    def _html(
        self, request: web.Request, root: str, reader: Reader | None, page: Page, status: int = 200
    ) -> web.Response:
        text = as_html_page(
            page.report,
            package=__package__,
            served=page,
            root=root,
            here=request.path_qs.removeprefix(root) if reader or page.form else "",
            query=request.query,
            reader=reader,
            signs_in=self._admission.signs_in,
        )
        headers = {"ETag": f'"{hashlib.sha256(text.encode()).hexdigest()[:20]}"', **HEADERS}
        return web.Response(text=text, status=status, content_type="text/html", headers=headers)


def _is_from_another_site(request: web.Request) -> bool:
    """A browser always says where a form was sent from. Another port is another site."""
    if site := request.headers.get("Sec-Fetch-Site"):
        return site != "same-origin"
    return urlsplit(request.headers.get("Origin", "")).netloc != request.host


def _cookie(request: web.Request) -> str:
    """Return the cookie's name. A browser has one set of them for all the ports of a host."""
    return f"arena-{request.url.port}"
