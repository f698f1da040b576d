"""Playing one match: starting its games as its bots have room, and gathering whole sets."""

from arena.conditions.pairing import pass_hands
from arena.host.core.dealing import SetDealer
from arena.host.core.ledger import MatchLedger
from arena.host.core.lineup import Lineup
from arena.host.core.pool import BotPool
from arena.host.core.referee import Referee, RefereedMatch
from arena.host.core.rules_faults import check_deal, check_record, describe
from arena.host.core.seating import ConnectionChooser
from arena.stats.caveats import FORGOT
from protocol.records import GameRecord, SetRecord

SLOW_START = (
    "After a restart, a turn is its first again. If that one is slow, move the set-up to "
    "`prepare`, or before its hello, where no clock runs."
)


class MatchRunner(RefereedMatch):
    """It hands its sets to the ledger, and adds its bots to ``with_room`` when a game ends."""

    def __init__(self, ledger: MatchLedger, lineup: Lineup, with_room: set[BotPool]) -> None:
        spec = ledger.spec
        super().__init__(ledger)
        self.pools = list(lineup.entrant_of)
        self._lineup, self._with_room = lineup, with_room
        self._referees: dict[int, Referee] = {}
        plan = (each for each in lineup.plan(ledger.next_number) if not ledger.has(each[0]))
        self._dealer = SetDealer(spec, self.game, plan)
        self._chooser = ConnectionChooser(timed=bool(self.clocks))
        self._earlier_restarts = {pool: pool.restarts for pool in self.pools}
        self._learners = [entrant for entrant, bot in enumerate(spec.bots) if bot.learns]
        ledger.remark_on = self._restarts
        ledger.on_end.append(self._abandon)
        for pool in self.pools:
            if pool.gone:  # It has left since the match was checked.
                self._bot_gone(pool)
            elif ledger.running:
                pool.on_gone.add(self._bot_gone)

    @property
    def open_games(self) -> int:
        return len(self._referees)

    def start_game(self) -> bool:
        """Start the next game, if there is one and its bots have room."""
        ledger, dealer = self.ledger, self._dealer
        deal = None
        try:
            limit = ledger.stored + self.limits.sets_ahead
            if not ledger.running or ledger.delegated or not (current := dealer.current(limit)):
                return False
            index = len(current.games)
            pools = self._lineup.pools[index]
            connections = self._chooser.choose(pools, current.deal_number, self.open_games)
            if not connections:
                return False
            leg = current.legs[index]
            if not index and ledger.run.id:
                check_deal(current.deal)
            deal = pass_hands(current.deal, leg)
            referee = Referee(self, current, leg.seats, deal)
            seeds = current.seeds or dealer.leg_seeds(current, index)
            for e, hand in zip(leg.seats, leg.hands):
                referee.seat(pools[e], connections[e], current.params[e], seeds[hand])
            current.games.append(referee.record)
            self._referees[referee.id] = referee
            referee.proceed()
        except Exception as error:
            fault = describe(self.name, error, deal)
            ledger.fail(fault.message, details=fault.details)
        return True

    def game_in_progress(self) -> GameRecord | None:
        """Return the oldest one, as far as it has got."""
        for referee in self._referees.values():
            referee.record.actions = referee.state.actions
            return referee.record
        return None

    def tick(self, now: float) -> None:
        if pool := self._chooser.unseatable(now):
            self._bot_gone(pool)

    def game_over(self, referee: Referee) -> None:
        record, open_set = referee.record, referee.set
        check_record(record)
        for entrant in self._learners:
            if self._restarts(entrant):
                referee.warn(record.seats.index(entrant), [FORGOT])
        if self.ledger.spec.luck_adjust:
            luck = self.game.luck(referee.state, self._dealer.luck_rng(open_set), referee.drawn)
            record.adjusted = [paid - lucky for paid, lucky in zip(record.payoffs, luck)]
        self._referees.pop(referee.id).release()
        open_set.finished += 1
        if open_set.finished == len(open_set.legs):
            self.ledger.add(SetRecord(open_set.number, open_set.games))
        self._with_room.update(self.pools)

    def _bot_gone(self, pool: BotPool) -> None:
        fault = f"lost its connection ({pool.why_left}), and did not come back."
        self.ledger.blame(self._lineup.entrant_of[pool], fault)

    def _restarts(self, entrant: int) -> str:
        pools = {pools[entrant] for pools in self._lineup.pools}
        if not (count := sum(pool.restarts - self._earlier_restarts[pool] for pool in pools)):
            return ""
        remark = f"It was restarted {'once' if count == 1 else f'{count} times'}."
        return f"{remark} {SLOW_START}" if any(pool.left_overdue for pool in pools) else remark

    def _abandon(self) -> None:
        for referee in self._referees.values():
            referee.release()
        self._referees.clear()
        for pool in self.pools:
            pool.on_gone.discard(self._bot_gone)
            pool.crashes *= bool(pool.on_gone)
