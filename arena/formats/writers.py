"""The export formats by name."""

from arena.formats.acpc import AcpcWriter
from arena.formats.base import Writer
from arena.formats.jsonl import JsonLinesWriter
from arena.formats.phh import PhhWriter
from arena.formats.spreadsheet import CsvWriter

WRITERS: dict[str, type[Writer]] = {
    "jsonl": JsonLinesWriter,
    "csv": CsvWriter,
    "phh": PhhWriter,
    "acpc": AcpcWriter,
}
