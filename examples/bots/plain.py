"""A poker bot that needs only the websockets package.

arena match leduc "exec:python examples/bots/plain.py" nash
"""

import json
import os
from random import Random
from typing import Any

from websockets.sync.client import connect

HELLO = {
    "type": "hello",
    "version": 1,
    "name": "plain",
    "token": os.environ.get("ARENA_TOKEN"),
    "bot_version": os.environ.get("ARENA_BOT_VERSION"),
    "games": ["leduc", "kuhn", "holdem", "omaha8"],
    "params": {"bluff": {"default": 0.3, "low": 0, "high": 1}},
    "batch": 64,
}


def act(turn: dict[str, Any]) -> str:
    rng = Random(f"{turn['seed']} {turn['decision']}")
    strong = any(card[0] == "A" for card in turn["view"]["hole"])
    if "raise" in turn["legal"] and (strong or rng.random() < turn["params"]["bluff"]):
        return "raise"
    return "call"


with connect(os.environ["ARENA_URL"], proxy=None, max_size=None) as socket:
    socket.send(json.dumps(HELLO))
    for frame in socket:
        message = json.loads(frame)
        if message["type"] == "turns":
            answers = [{"id": turn["id"], "action": act(turn)} for turn in message["turns"]]
            socket.send(json.dumps({"type": "answers", "answers": answers}))
        elif message["type"] == "error":
            raise SystemExit(message["message"])
