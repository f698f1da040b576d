"""Sets compressed together, as the store keeps them and as helpers hand them in."""

import zlib
from collections.abc import Iterable, Sequence

import msgspec

from protocol.counted import CountedSets
from protocol.records import SetRecord
from protocol.transport import encode

PACKED_SETS = 500
"""The most sets that are compressed together."""


def pack(sets: Sequence[SetRecord]) -> bytes:
    return zlib.compress(encode(sets), level=1)


def unpack(packed: bytes) -> list[SetRecord]:
    return msgspec.json.decode(zlib.decompress(packed), type=list[SetRecord])


def records_of(sets: Iterable[SetRecord | CountedSets]) -> list[SetRecord]:
    """Return every set as a record."""
    return [
        record
        for each in sets
        for record in (unpack(each.packed) if isinstance(each, CountedSets) else (each,))
    ]
