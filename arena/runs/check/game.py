"""The checks of a game's rules, each of which ends in one finding."""

import asyncio
import math
import sys
import threading
import time
import traceback
from collections import deque
from collections.abc import AsyncIterator, Iterator
from contextlib import suppress
from random import Random

from arena.conditions.pairing import Seeds
from arena.games.base import Game
from arena.host.core.rules_faults import WrongValue, describe
from arena.runs.check.findings import Finding, Status
from arena.runs.check.playthrough import Diverged, Playthrough, as_json, at_random, following

MOST_GAMES, FEWEST_GAMES = 300, 3
SECONDS = 1.0
"""After the first few games, more are played only for about this long."""
ROUNDING = 1e-9


async def check_game(game: Game, name: str, *, seed: str, timeout: float) -> AsyncIterator[Finding]:
    """Yield a finding for each check. They run in a thread, so that rules that hang are caught."""
    await asyncio.to_thread(game.prepare)  # Compiling may take longer than any check.
    check, made = GameCheck(game, name, seed), deque[Finding]()
    thread = threading.Thread(target=made.extend, args=[check.findings()], daemon=True)
    thread.start()
    seen, since = check.latest, time.monotonic()
    while thread.is_alive() or made:
        await asyncio.sleep(0.01)
        while made:
            yield made.popleft()
        if check.latest is not seen:
            seen, since = check.latest, time.monotonic()
        elif time.monotonic() - since > timeout and (
            frame := sys._current_frames().get(thread.ident or 0)
        ):
            place = "".join(traceback.format_stack(frame, limit=2)).rstrip()
            detail = f"one game took more than {timeout:g} s, which --timeout sets. It is now in:"
            yield Finding("random games", "failed", f"{detail}\n{place}")
            return


class GameCheck:
    """A method for each check, in order. Each returns a status and detail, or raises to fail."""

    def __init__(self, game: Game, name: str, seed: str) -> None:
        self.latest = Playthrough({}, 0)
        """The game that is being played or looked at, which a failure quotes."""
        self._game, self._name, self._seeds = game, name, Seeds(seed)
        self._games: list[Playthrough] = []

    def findings(self) -> Iterator[Finding]:
        """Yield a finding for each check. If no game can be played, the others are skipped."""
        checks = {
            "random games": self.plays,
            "views stay as they were": self.views,
            "same deal, same game": self.repeats,
            "payoffs": self.payoffs,
            "forfeits": self.forfeits,
            "hidden hands": self.secrets,
            "variety": self.variety,
        }
        playable = True
        for name, check in checks.items():
            try:
                yield Finding(name, *check()) if playable else Finding(name, "skipped", "")
            except Exception as error:
                playable = check != self.plays
                fault = describe(self._name, error, self.latest.deal, self.latest.chosen)
                yield Finding(name, "failed", "\n".join(fault))

    def plays(self) -> tuple[Status, str]:
        began, sizes = time.monotonic(), self._game.players
        while (number := len(self._games)) < MOST_GAMES:
            if number >= FEWEST_GAMES and time.monotonic() - began > SECONDS:
                break
            # Every other game is at the smallest table, and the rest go down from the largest.
            players = sizes[-1 - number // 2 % len(sizes)] if number % 2 else sizes[0]
            self.latest = Playthrough({}, players)
            self.latest.deal = self._seeds.deal(self._game, number, players)
            self.latest.play(self._game, at_random(Random(self._seeds.secret(f"play {number}"))))
            self._games.append(self.latest)
        longest = max(len(each.chosen) for each in self._games)
        return "ok", (
            f"all of {len(self._games)} ended, within {longest:,} actions. "
            "Actions are strings, and deals and views are JSON"
        )

    def views(self) -> tuple[Status, str]:
        for played in self._each_game():
            for position in played.positions:
                for view, now in zip(position.views, as_json(position.objects)):
                    if changed := [key for key in view | now if view.get(key) != now.get(key)]:
                        raise WrongValue(
                            f"changed {changed[0]!r} in a view after giving it out, after "
                            f"{position.at} actions. Put a copy into the view."
                        )
        return "ok", "no later move changes one"

    def repeats(self) -> tuple[Status, str]:
        for number, first in enumerate(self._each_game()):
            if as_json(self._seeds.deal(self._game, number, first.players)) != as_json(first.deal):
                raise WrongValue("dealt two deals from one seed. In deal, draw only from rng.")
            again = Playthrough(as_json(first.deal), first.players)
            with suppress(Diverged):
                again.play(self._game, following(first.chosen))
            if again.positions != first.positions or again.payoffs != first.payoffs:
                raise WrongValue(
                    "gave two different games for one deal and the same actions. Draw all luck "
                    "in deal, and keep nothing between games. A stored deal comes back as JSON: "
                    "with lists for tuples, and strings for keys."
                )
        return "ok", f"in all of {len(self._games)} repeats"

    def payoffs(self) -> tuple[Status, str]:
        for played in self._each_game():
            self._check_payoffs(played.payoffs, played.players)
        paid = [payoff for each in self._games for payoff in each.payoffs]
        if not self._game.win_loss and all(
            sorted(g.payoffs) in ([0, 1], [0.5, 0.5]) for g in self._games
        ):
            return "warning", "it pays only 1, ½ and 0. Set win_loss = True for Elo and --sprt"
        return "ok", f"from {min(paid):g} to {max(paid):g}, within what the game declares"

    def forfeits(self) -> tuple[Status, str]:
        """The default ends a game of two, so a larger game must say what a forfeit does."""
        for played in {each.players: each for each in self._games}.values():
            self.latest = Playthrough(played.deal, played.players)
            if (state := played.start(self._game)).to_act:
                state.forfeit(state.to_act[:1])
                if not state.to_act and len(state.payoffs) != played.players:
                    raise WrongValue(
                        f"paid {len(state.payoffs)} of {played.players} seats after a forfeit. "
                        "A game of more than two must override State.forfeit."
                    )
        return "ok", "a seat that fails to move can be dealt with"

    def secrets(self) -> tuple[Status, str]:
        """Give a seat another hand, and see whether both hands show at one place of a view."""
        if not self._game.hidden:
            return "ok", "the game declares that nothing is hidden"
        keys = self._keys_of_hands()
        for first in self._each_game():
            for key in keys:
                if first.players > 1 and (place := self._place_of_hand(first, key)):
                    return "warning", (
                        f"seat 0 sees seat 1's deal[{key!r}], as view{place}. "
                        "Unless that is meant to be public, leave it out of the view"
                    )
        if not keys:
            return "skipped", "no entry of the deal is a list with a hand for each seat"
        return "ok", f"no view shows another seat's {' or '.join(map(repr, keys))}"

    def variety(self) -> tuple[Status, str]:
        if all(each.deal == self._games[0].deal for each in self._games):
            return "warning", (
                "every deal is the same, so bots that use no random numbers would repeat one "
                "game. Have deal draw an opening or a starting position"
            )
        if all(each.payoffs == self._games[0].payoffs for each in self._games):
            return "warning", f"all {len(self._games)} random games paid {self._games[0].payoffs}"
        return "ok", f"{len({repr(each.deal) for each in self._games})} different deals"

    def _each_game(self) -> Iterator[Playthrough]:
        for played in self._games:
            self.latest = played
            yield played

    def _check_payoffs(self, payoffs: list[float], players: int) -> None:
        if len(payoffs) != players or not math.isfinite(sum(payoffs)):
            raise WrongValue(f"paid {payoffs}, not one finite number for each seat.")
        if self._game.win_loss and players == 2 and sorted(payoffs) not in ([0, 1], [0.5, 0.5]):
            raise WrongValue(f"paid {payoffs}, but win_loss means 1 and 0, or ½ each.")
        least, most = self._game.payoff_bounds(players)
        if not all(least - ROUNDING <= payoff <= most + ROUNDING for payoff in payoffs):
            raise WrongValue(
                f"paid {payoffs}, beyond the range {least:g} to {most:g}. Set the state's stakes, "
                "which a forfeit pays, or else the game's payoff_range."
            )

    def _keys_of_hands(self) -> list[str]:
        """Return the entries of the deal that hold a hand for each seat.

        A list that is as long as only some tables, as a board of five cards is, holds none.
        """
        if self._game.hands:
            return ["hole"]
        deals = [(as_json(each.deal), each.players) for each in self._games]
        return sorted(
            key
            for key in deals[0][0]
            if all(isinstance(deal.get(key), list) and len(deal[key]) == n for deal, n in deals)
        )

    def _place_of_hand(self, played: Playthrough, key: str) -> str | None:
        """Return where seat 0's view shows seat 1's hand before the end, if it does."""
        deal = as_json(played.deal)
        hand = deal[key][1]
        others = (
            as_json(each.deal).get(key) for each in self._games if each.players == played.players
        )
        other = next((each[1] for each in others if each and each[1] not in deal[key]), None)
        if other is None:
            return None
        deal[key][1] = other
        again = Playthrough(deal, played.players)
        with suppress(Exception):  # This deal may be impossible, as with a card held twice.
            again.play(self._game, following(played.chosen))
        for one, two in zip(played.positions, again.positions):
            if one.legal and two.legal:
                for place in set(_places(one.views[0], hand)) & set(_places(two.views[0], other)):
                    return place
        return None


def _places(value: object, wanted: object, path: str = "") -> Iterator[str]:
    """Yield the subscripts at which some JSON holds a value."""
    if value == wanted:
        yield path
    elif isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _places(item, wanted, f"{path}[{key!r}]")
