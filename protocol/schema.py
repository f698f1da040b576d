"""The JSON Schema of the wire. ``python -m protocol.schema`` prints it."""

import json
from typing import Any

import msgspec

from protocol import messages as m


def schema() -> dict[str, Any]:
    """Return a schema that every frame, in either direction, satisfies."""
    frames = msgspec.json.schema(m.Hello | m.Answers | m.ToBot | m.Request | m.Reply)
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": f"duplicate-arena protocol, version {m.VERSION}",
        **frames,
    }


if __name__ == "__main__":
    print(json.dumps(schema(), indent=1))
