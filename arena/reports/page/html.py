"""Writing a page as one HTML file, which needs nothing from anywhere else."""

import base64
import hashlib
from importlib.resources import files

import jinja2
from markupsafe import Markup

from arena.reports.document import PAGE_NAME_WIDTH, Report
from arena.reports.drawing import geometry
from arena.reports.drawing.shapes import Box, Symbol
from protocol.errors import printable
from protocol.paths import without_folders

MAX_TEXT = 4000


def as_html_page(report: Report) -> str:
    templates = files(__package__) / "templates"
    style, script = ((templates / name).read_text("utf-8") for name in ("page.css", "page.js"))
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        finalize=_visible,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.globals["geometry"] = geometry
    environment.tests["box"] = lambda shape: isinstance(shape, Box)
    environment.tests["symbol"] = lambda shape: isinstance(shape, Symbol)
    # The page's policy lets a browser run this one script, and fetch nothing.
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    page = without_folders(report).shortened(PAGE_NAME_WIDTH)
    return environment.get_template("page.html").render(
        page=page, style=Markup(style), script=Markup(script), script_digest=digest
    )


def _visible(value: object) -> object:
    """Return a value as it is written: numbers short, and control characters made visible."""
    if isinstance(value, float):
        return f"{value:g}"
    if isinstance(value, str) and not isinstance(value, Markup):
        return printable(value, MAX_TEXT)
    return value
