"""The host's core under a made-up clock, with bots whose delays and losses follow from a seed."""

import heapq
import itertools
from random import Random

from arena.host.core.arena import ArenaCore
from arena.host.core.ledger import MatchLedger
from arena.host.core.lineup import Lineup
from arena.host.limits import Limits
from arena.plugins import make_game
from protocol.messages import VERSION, Hello, Turns
from protocol.records import Run
from protocol.turns import Answer

TICK = 0.1


def seeded(turn):
    return turn.rng.choice(turn.legal)


class Crash(Exception):
    """Raised by a policy to lose its connection."""


class SimulatedBot:
    """One process of a bot. It thinks about one turn at a time, and is restarted when lost."""

    def __init__(self, world, name, policy, think, restart, hello):
        self.world, self.name, self.policy = world, name, policy
        self.think, self.restart = think, restart
        self.hello = Hello(VERSION, token=name, **hello)
        self.messages = []
        self.most_open = self.most_seats = self.losses = 0
        self.connect()

    @property
    def turns(self):
        return [turn for each in self.messages if isinstance(each, Turns) for turn in each.turns]

    def connect(self):
        self.connection = self.world.core.connect(self.name, self.hello)
        self.world.bots[self.connection] = self
        self._open, self._busy_until = 0, 0.0

    def disconnect(self, why="it went away"):
        if not self.connection.closed:
            self.losses += 1
            self.world.core.disconnect(self.connection, why, self.world.now)
            if self.restart is not None:
                self.world.after(self.restart, self.connect)

    def take(self, message):
        self.messages.append(message)
        self.most_seats = max(self.most_seats, self.connection.seats)
        for turn in getattr(message, "turns", ()):
            self._open += 1
            self.most_open = max(self.most_open, self._open)
            self._busy_until = max(self._busy_until, self.world.now) + self.think(turn)
            self.world.after(self._busy_until - self.world.now, self._answer, self.connection, turn)

    def _answer(self, connection, turn):
        if connection.closed:
            return
        self._open -= 1
        try:
            action = self.policy(turn)
            action, stated = action if isinstance(action, tuple) else (action, None)
            answer = Answer(turn.id, action, policy=stated)
        except Crash:
            self.disconnect()
        else:
            self.world.core.receive(connection, [answer], self.world.now)


class Simulation:
    def __init__(self, seed=0, **limits):
        self.rng = Random(seed)
        self.limits = Limits(**limits)
        self.core = ArenaCore(self.limits)
        self.now = 0.0
        self.bots = {}
        self.notices = []
        self._agenda = []
        self._order = itertools.count()
        self._tick()

    def after(self, seconds, action, *arguments):
        heapq.heappush(self._agenda, (self.now + seconds, next(self._order), action, arguments))

    def bot(self, name, policy=seeded, *, think=None, restart=1.0, **hello):
        think = think or (lambda turn: self.rng.expovariate(100))
        return SimulatedBot(self, name, policy, think, restart, hello)

    def start(self, spec):
        game = make_game(spec.game)
        run = Run(1, "match", "", "running", 0.0, {}, spec.game)
        ledger = MatchLedger(run, spec, game, self.limits)
        self.core.start_match(ledger, Lineup(spec, game, self.core.roster))
        return ledger

    def run(self, *, until):
        self._deliver()
        while not until():
            assert self.now < 10_000, "the core is stuck"
            self.now, _, action, arguments = heapq.heappop(self._agenda)
            action(*arguments)
            self._deliver()

    def play(self, spec):
        """Return a match's ledger and sets, once it has ended."""
        ledger = self.start(spec)
        self.run(until=lambda: not ledger.running)
        return ledger, ledger.take_news()[1]

    def _deliver(self):
        while connection := self.core.next_ready():
            bot = self.bots[connection]
            if connection.fault:
                bot.disconnect(connection.fault)
            while not connection.closed and (messages := connection.outgoing(self.now)):
                for message in messages:
                    bot.take(message)

    def _tick(self):
        self.notices += self.core.tick(self.now)
        self.after(TICK, self._tick)
