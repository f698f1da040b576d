"""Ten planted leaks, each beside a harmless change, and bots that differ only in their dice.

    python -m benchmarks.studies.leaks [--only leaks|noise] [--seed S] [--matches N]

A leak is named if the first row of ``arena explain`` is a loss that matters, and fits the leak's
rule below. The leaks and their rules were fixed before the command was written, except that the
first and third were planted anew, since as first planted they won money.
"""

import argparse
import asyncio
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import arena
from arena.runs.match.explanation import explain_differences, rules_of, stored_match
from arena.runs.settings import RunSettings
from benchmarks.harness import scratch
from protocol.client import Client

BOTS = Path(__file__).with_name("planted.py")
BIDDING = str(Path(__file__).parents[3] / "examples" / "games" / "bidding.py")


class Leak(NamedTuple):
    game: str
    bot: str
    options: str
    games: int
    is_named: Callable[[dict[str, Any], list[str]], bool]
    """Given a row's ``where`` and ``actions``."""


def poker(rounds: set[int], action: str, instead: set[str]) -> Any:
    return lambda where, did: (
        where.get("round") in rounds and did[0] == action and did[1] in instead
    )


STAYS = {"call", "raise"}
LEAKS = [
    Leak("holdem", "Texas", "leak=turn,change=suited", 6000, poker({2}, "fold", STAYS)),
    Leak("holdem", "Texas", "leak=passive,change=stab", 6000, poker({3}, "call", {"raise"})),
    Leak("holdem", "Texas", "leak=blind,change=stab", 6000, poker({0}, "fold", STAYS)),
    Leak("nlhe", "Texas", "leak=station,change=size", 6000, poker({2, 3}, "call", {"fold"})),
    Leak("leduc", "Leduc", "leak=pair,salt=1", 6000, poker({1}, "fold", STAYS)),
    Leak("omaha8", "Omaha", "leak=flop,samples=110", 6000, poker({1}, "fold", STAYS)),
    Leak("loa", "Searcher", "leak=late", 400, lambda where, _: where.get("phase") == "endgame"),
    Leak("loa", "Searcher", "leak=greedy", 400, lambda _, did: did[0] == "capture" != did[1]),
    Leak(BIDDING, "Bidder", "leak=timid", 2000, lambda _, did: did[0] == "0"),
    Leak(BIDDING, "Bidder", "leak=rash", 2000, lambda where, _: where.get("left") == 4),
]
NOISY = [("leduc", "Leduc", 2000), (BIDDING, "Bidder", 1000)]


class Stretch(NamedTuple):
    """A long match's sets from a number on. They are independent, so they make a match too."""

    client: Client
    start: int

    def sets(self, run: int, *, first: int, limit: int) -> Any:
        return self.client.sets(run, first=self.start + first, limit=limit)


def play(game: str, bot: str, options: str, games: int, seed: str) -> int:
    db, old = scratch() / "arena.db", f"{BOTS}:class={bot}"
    bots = [f"new={old},{options}", f"old={old}"]
    return arena.match(game, *bots, games=games, seed=seed, db=db, workers=1, isolate=False).id


def leaks(seed: str) -> None:
    named = 0
    for leak in LEAKS:
        found = arena.explain(play(*leak[:4], seed), db=scratch() / "arena.db")
        first = found.differences[0]
        is_named = first.matters and first.worth < 0 and leak.is_named(first.where, first.actions)
        named += is_named
        print(f"{'named ' if is_named else 'MISSED'} {Path(leak.game).stem}, {leak.options}")
        print(f"       {first.text}: {first.sets} sets, {first.worth:+.3f} of {found.mean:+.3f}")
    print(f"Named first: {named} of {len(LEAKS)}")


async def count_alarms(run: int, sets: int, matches: int) -> int:
    async with RunSettings(db=scratch() / "arena.db").open(existing=True) as client:
        stored, alarms = (await client.run(run)).run, 0
        stored.summary = stored.summary | {"sets": sets}
        for start in range(0, sets * matches, sets):
            source = Stretch(client, start)
            found = await explain_differences(source, rules_of(stored), stored_match(stored))
            alarms += any(row.matters for row in found.differences or ())
        return alarms


def noise(seed: str, matches: int) -> None:
    for game, bot, games in NOISY:
        run = play(game, bot, "salt=1", games * matches, seed)
        alarms = asyncio.run(count_alarms(run, games // 2, matches))
        print(f"{Path(game).stem}: something matters in {alarms} of {matches} matches", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=["leaks", "noise"])
    parser.add_argument("--seed", default="1")
    parser.add_argument("--matches", type=int, default=200)
    flags = parser.parse_args()
    if flags.only != "noise":
        leaks(flags.seed)
    if flags.only != "leaks":
        noise(flags.seed, flags.matches)
