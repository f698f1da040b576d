"""The export formats by name."""

from arena.formats.acpc import AcpcWriter
from arena.formats.base import Writer
from arena.formats.generic import Csv, JsonLines
from arena.formats.phh import PhhWriter

WRITERS: dict[str, type[Writer]] = {
    "jsonl": JsonLines,
    "csv": Csv,
    "phh": PhhWriter,
    "acpc": AcpcWriter,
}
