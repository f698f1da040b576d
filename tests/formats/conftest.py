import io
from random import Random

import pytest

from arena.conditions.pairing import legs
from arena.formats.registry import WRITERS, read_games
from arena.games.actions import random_action
from arena.plugins import make_game
from protocol.records import Forfeit, GameRecord, GameSpec, SetRecord
from tests.support import finished_match


@pytest.fixture(scope="session")
def export():
    """Play random sets straight on the rules, and return them with their export."""

    def export(kind, name, players=2, sets=10, *, forfeits=0.0, names=None, options=None):
        spec, rng = GameSpec(name, options or {}), Random(1)
        game, records = make_game(spec), []
        for number in range(sets):
            deal = game.deal(rng, players)
            ways = legs(game, "duplicate", players)
            records.append(
                SetRecord(number, [play(game, deal, w.seats, rng, forfeits) for w in ways])
            )
        run = finished_match(1, spec, names or "abcdefghij"[:players], sets)
        file = io.StringIO()
        writer = WRITERS[kind](run, file)
        for record in records:
            writer.write(record)
        writer.finish()
        return records, file.getvalue()

    return export


def play(game, deal, seats, rng, forfeits):
    state, failed = game.start(deal, len(seats)), []
    while state.to_act:
        if rng.random() < forfeits:
            failed.append(Forfeit(state.to_act[0], len(state.actions), "late", "slow"))
            state.forfeit(state.to_act[:1])
        else:
            choices = [(state.legal(seat), state.ranges(seat)) for seat in state.to_act]
            state.push(*(random_action(rng, [*a, *a[-2:] * 2], ranges) for a, ranges in choices))
    return GameRecord(seats, deal, state.actions, state.payoffs, forfeits=failed or None)


@pytest.fixture(scope="session")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("my händs") / "hands.txt"

    def read(text, encoding="utf-8"):
        path.write_bytes(text.encode(encoding, "replace"))
        return read_games(path)

    return read
