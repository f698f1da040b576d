"""A small network for Leduc. Run this file to train it, and to rank its checkpoints.

python examples/bots/network.py
arena exploitability leduc examples/bots/network.py:weights=checkpoints/step-1000.npz
"""

from functools import partial
from pathlib import Path

import numpy as np

import arena

ACTIONS = ("fold", "call", "raise")
RANKS = "QKA"
INPUTS, HIDDEN = 9, 16
CHECKPOINTS = (0, 30, 1000)


def features(hole: str, board: str, facing_bet: bool) -> list[float]:
    ranks = [card == rank for card in (hole, board) for rank in RANKS]
    return [*ranks, hole == board, facing_bet, 1.0]


class Network(arena.Bot):
    games = ("leduc",)

    def __init__(self, weights: Path | None = None) -> None:
        self.first = np.random.default_rng(0).normal(size=(INPUTS, HIDDEN)) / INPUTS**0.5
        self.second = np.zeros((HIDDEN, len(ACTIONS)))
        if weights:
            self.first, self.second = np.load(weights).values()

    def forward(self, inputs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        hidden = np.tanh(inputs @ self.first)
        odds = np.exp(hidden @ self.second)
        return hidden, odds / odds.sum(axis=1, keepdims=True)

    def act_many(self, turns: list[arena.Turn]) -> list[dict[str, float]]:
        views = [turn.view for turn in turns]
        rows = [features(v["hole"][0][0], "".join(v["board"])[:1], v["to_call"] > 0) for v in views]
        legal = np.array([[action in turn.legal for action in ACTIONS] for turn in turns])
        odds = self.forward(np.array(rows))[1] * legal  # One pass for all the turns.
        odds /= odds.sum(axis=1, keepdims=True)
        return [{action: p for action, p in zip(ACTIONS, row) if p} for row in odds]


def teacher(hole: str, board: str, facing_bet: bool) -> str:
    if hole in (board, "A"):
        return "raise" if hole == board or not facing_bet else "call"
    return "fold" if facing_bet and board else "call"


def train(folder: Path) -> dict[str, Path]:
    """Learn to copy the teacher by gradient descent, and return the checkpoints by name."""
    cases = [
        (hole, board, bet) for hole in RANKS for board in ("", *RANKS) for bet in (False, True)
    ]
    inputs = np.array([features(*case) for case in cases])
    wanted = np.array([[teacher(*case) == action for action in ACTIONS] for case in cases])
    network, saved = Network(), {}
    folder.mkdir(exist_ok=True)
    for step in range(max(CHECKPOINTS) + 1):
        if step in CHECKPOINTS:
            saved[f"step-{step}"] = path = folder / f"step-{step}.npz"
            np.savez(path, network.first, network.second)
        hidden, odds = network.forward(inputs)
        change = 0.2 * (wanted - odds) / len(cases)
        network.first += inputs.T @ (change @ network.second.T * (1 - hidden**2))
        network.second += hidden.T @ change
    return saved


if __name__ == "__main__":
    bots = {
        name: partial(Network, weights=path) for name, path in train(Path("checkpoints")).items()
    }
    print(arena.tournament(game="leduc", bots=bots, games=2000, seed=1))
