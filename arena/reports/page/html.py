"""Writing a page as one HTML file, which needs nothing from anywhere else."""

import base64
import hashlib
from functools import cache
from importlib.resources import files

import jinja2
from markupsafe import Markup

from arena.reports.document import PAGE_NAME_WIDTH, Report
from arena.reports.drawing import geometry
from arena.reports.drawing.shapes import Box, Symbol
from protocol.errors import printable
from protocol.paths import without_folders

MAX_TEXT = 4000


def as_html_page(report: Report, package: str | None = None, **facts: object) -> str:
    """Return a page. A package's ``served`` template, style and script add to ours."""
    page = without_folders(report).shortened(PAGE_NAME_WIDTH)
    return _template(package).render(facts, page=page)


@cache
def _template(package: str | None) -> jinja2.Template:
    names = {str(__package__): "page"} | ({package: "served"} if package else {})
    environment = jinja2.Environment(
        loader=jinja2.ChoiceLoader(list(map(jinja2.PackageLoader, names))),
        autoescape=True,
        auto_reload=False,
        finalize=_visible,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )

    def joined(suffix: str) -> Markup:
        parts = (files(owner) / "templates" / (name + suffix) for owner, name in names.items())
        return Markup("".join(part.read_text("utf-8") for part in parts))

    # The page's policy lets a browser run this one script, and fetch nothing from elsewhere.
    digest = base64.b64encode(hashlib.sha256(joined(".js").encode()).digest()).decode()
    environment.globals.update(
        geometry=geometry, style=joined(".css"), script=joined(".js"), script_digest=digest
    )
    environment.tests["box"] = lambda shape: isinstance(shape, Box)
    environment.tests["symbol"] = lambda shape: isinstance(shape, Symbol)
    return environment.get_template("served.html" if package else "page.html")


def _visible(value: object) -> object:
    """Return a value as it is written: numbers short, and control characters made visible."""
    if isinstance(value, float):
        return f"{value:g}"
    if isinstance(value, str) and not isinstance(value, Markup):
        return printable(value, MAX_TEXT)
    return value
