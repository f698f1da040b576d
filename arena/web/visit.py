"""One request for a page, and its answer."""

import hashlib
import hmac

from aiohttp.web import BaseRequest, Response

from arena.reports.document import Report
from arena.reports.page.html import as_html_page
from arena.web.history import Histories
from arena.web.readers import Admission, Reader
from protocol.client import Client
from protocol.errors import ArenaError

HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "frame-ancestors 'none'; form-action 'self'; base-uri 'self'",
    "Referrer-Policy": "same-origin",
}


class Visit:
    reader: Reader | None = None
    client: Client
    """The reader's own connection to the arena."""
    has_more = False
    """Whether a list goes on after the part of it that is shown."""

    def __init__(self, request: BaseRequest, admission: Admission, histories: Histories) -> None:
        self.request, self.admission, self.histories = request, admission, histories
        has_secret = hmac.compare_digest(ascii(request.path.split("/")[1]), ascii(admission.secret))
        self.root = f"/{admission.secret}/" if has_secret else "/"
        """The path of the first page. Every link is relative to it."""
        self.path = request.path[len(self.root) :]

    @property
    def run(self) -> int:
        return int(self.path.split("/")[1])

    def number(self, key: str, least: int) -> int:
        text = self.request.query.get(key, str(least))
        if not (text.isdecimal() and len(text) < 16 and int(text) >= least):
            raise ArenaError(f"the {key} must be a whole number, from {least}.")
        return int(text)

    def part(self, length: int, size: int) -> slice:
        """Return the part of a list that is asked for."""
        end = self.number("page", 1) * size
        self.has_more = end < length
        return slice(end - size, end)

    def show(self, report: Report, kind: str, status: int = 200, **facts: object) -> Response:
        """The ``kind`` is a macro of ``controls.html``, and the facts are for that."""
        text = as_html_page(report, __package__, visit=self, kind=kind, status=status, **facts)
        headers = {"ETag": f'"{hashlib.sha256(text.encode()).hexdigest()}"', **HEADERS}
        return Response(text=text, status=status, content_type="text/html", headers=headers)

    def notice(self, status: int, text: str, kind: str = "") -> Response:
        return self.show(Report("Arena", verdict=text), kind, status)

    def redirect(self, path: str) -> Response:
        return Response(status=303, headers={"Location": self.root + path})
