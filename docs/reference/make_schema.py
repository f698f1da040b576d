"""Write the JSON Schema of the wire: ``python -m docs.reference.make_schema``."""

import json
from pathlib import Path
from typing import Any

import msgspec

from protocol import messages as m

FILE = Path(__file__).parents[1] / "protocol.schema.json"


def schema() -> dict[str, Any]:
    """Return a schema that every frame, in either direction, satisfies."""
    frames = msgspec.json.schema(m.Hello | m.Answers | m.ToBot | m.Request | m.Reply)
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": f"duplicate-arena protocol, version {m.VERSION}",
        **frames,
    }


if __name__ == "__main__":
    FILE.write_text(json.dumps(schema(), indent=1) + "\n", encoding="utf-8")
