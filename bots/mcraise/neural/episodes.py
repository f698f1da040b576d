"""Heads-up hands played straight on the rules, against a pool of opponents, for the trainers."""

from collections.abc import Callable, Iterator, Sequence
from itertools import cycle
from random import Random
from typing import Any, NamedTuple

from arena import plugins
from arena.games.poker.rules import Hand, Poker
from arena.options import construct, option_names
from arena.sources.bot_keys import changed_defaults, constructor_options
from arena.sources.parsing import parse_bot
from bots.mcraise.neural.inputs import Situation, SituationReader
from protocol.bot import Bot
from protocol.errors import ArenaError
from protocol.loop import answer
from protocol.params import Params, defaults
from protocol.records import GameSpec
from protocol.turns import Turn

SEATS = (0, 1)
Choose = Callable[[Situation, Sequence[str]], str]
"""The learner: it picks one of the legal actions."""


class Opponent(NamedTuple):
    name: str
    bot: Bot
    params: Params

    @classmethod
    def load(cls, text: str, game: GameSpec) -> "Opponent":
        """Build an installed bot that is named as on the command line, in this process."""
        spec = parse_bot(text)
        factory = plugins.load("bot", spec.target) if spec.is_trusted else None
        if factory is None or not factory.stateless:
            raise ArenaError(
                f"{text} cannot be trained against: it must be an installed bot that keeps no "
                "state. 'arena tune' takes any opponent."
            )
        known = option_names(factory)
        bot = construct(factory, text, constructor_options(spec.options, known))
        changed = changed_defaults(text, bot.params, spec.options, known)
        if bot.games and game.name not in bot.games:
            raise ArenaError(f"{text} does not play {game.name}.")
        bot.prepare(game.name, game.options)
        return cls(text, bot, defaults({**bot.params, **changed}))

    def act(self, turn: Turn) -> str:
        turn.params = self.params
        reply = answer(self.bot, turn)
        if reply.action not in turn.legal:
            raise ArenaError(f"{self.name} failed: {reply.error or 'its action was illegal'}")
        return reply.action


class Deal(NamedTuple):
    """All that the hands of one duplicate set share."""

    cards: Any
    seeds: list[int]
    opponent: Opponent


class Dealer:
    """Deals for a learner. The members of the pool take the deals in turn."""

    def __init__(
        self, spec: GameSpec, reader: SituationReader, pool: Sequence[Opponent], rng: Random
    ) -> None:
        game = plugins.make_game(spec)
        assert isinstance(game, Poker)
        game.prepare()
        self.game, self.name, self.reader, self.rng = game, spec.name, reader, rng
        self.opponents = cycle(pool)

    def deal(self) -> Deal:
        cards = self.game.deal(self.rng, len(SEATS))
        return Deal(cards, [self.rng.getrandbits(53) for _ in SEATS], next(self.opponents))

    def play(self, deal: Deal, seat: int, choose: Choose) -> Hand:
        """Play a deal to its end, with the learner in one seat."""
        hand = self.game.start(deal.cards, len(SEATS))
        for turn in self._turns(hand, deal):
            if turn.seat == seat:
                hand.push(choose(self.reader.situation(turn), turn.legal))
            else:
                hand.push(deal.opponent.act(turn))
        return hand

    def self_play(self, hands: int) -> Iterator[Situation]:
        """Yield every turn of some hands between two McRaises."""
        for _ in range(hands):
            deal = self.deal()
            hand = self.game.start(deal.cards, len(SEATS))
            for turn in self._turns(hand, deal):
                yield self.reader.situation(turn)
                hand.push(self.reader.act(turn))

    def _turns(self, hand: Hand, deal: Deal) -> Iterator[Turn]:
        decisions = [0 for _ in SEATS]
        while hand.to_act:
            (seat,) = hand.to_act
            view, legal = hand.view(seat), hand.legal(seat)
            yield Turn(0, self.name, 0, seat, view, legal, {}, deal.seeds[seat], decisions[seat])
            decisions[seat] += 1
