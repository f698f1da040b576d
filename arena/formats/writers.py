"""The export formats by name."""

from arena.formats.base import Writer
from arena.formats.generic import Csv, JsonLines

WRITERS: dict[str, type[Writer]] = {"jsonl": JsonLines, "csv": Csv}
