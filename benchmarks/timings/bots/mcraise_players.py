"""The cost of a decision, on one core, for McRaise's tree searches and networks beside McRaise."""

import time
from collections.abc import Iterator
from random import Random
from statistics import fmean, quantiles, stdev
from typing import NamedTuple

import click

from arena import plugins
from bots.mcraise.player import McRaise
from protocol.bot import Bot
from protocol.params import defaults
from protocol.records import GameSpec
from protocol.turns import Event, Turn

PEER = "mcraise"
SEARCHES = ("mcraise-mcts", "mcraise-adaptive")
BOTS = {
    "omaha8": (PEER, *SEARCHES, "mcraise-evaluator", "mcraise-policy", "mcraise-td"),
    "holdem": (PEER, *SEARCHES),
}
JUDGE_SAMPLES = 20_000


class Decision(NamedTuple):
    turn: Turn
    action: str
    seconds: float
    """Of processor time, with that of any learning since the decision before."""


def ready(name: str, game: str) -> Bot:
    bot: Bot = plugins.load("bot", name)()
    bot.prepare(game, {})
    return bot


def decisions(name: str, rival: str, game: str, hands: int) -> Iterator[Decision]:
    """Yield a bot's decisions heads-up. A turn's table is the number of its hand."""
    rules = plugins.make_game(GameSpec(game, {}))
    rules.prepare()
    bots, learning = [ready(name, game), ready(rival, game)], 0.0
    params = [defaults(bot.params) for bot in bots]
    for number in range(hands):
        rng, own = Random(number), number % 2
        hand, seed = rules.start(rules.deal(rng, 2), 2), rng.getrandbits(52)
        entrants = [own, 1 - own]
        bots[0].observe(Event(game, number, own, hand.view(own), entrants=entrants))
        while hand.to_act:
            (seat,) = hand.to_act
            who, view, legal = entrants[seat], hand.view(seat), hand.legal(seat)
            step = len(hand.actions)
            turn = Turn(0, game, number, seat, view, legal, params[who], seed + seat, step)
            began = time.process_time()
            choice = bots[who].act(turn)
            seconds = time.process_time() - began
            if not isinstance(choice, str):
                (choice,) = rng.choices(list(choice), list(choice.values()))
            if who == 0:
                yield Decision(turn, choice, seconds + learning)
                learning = 0.0
            hand.push(choice)
        began = time.process_time()
        bots[0].observe(Event(game, number, own, hand.view(own), hand.payoffs, entrants=entrants))
        learning += time.process_time() - began


def report_times(hands: int) -> None:
    for game, names in BOTS.items():
        means = {}
        for name in names:
            times = [1000 * each.seconds for each in decisions(name, PEER, game, hands)]
            means[name], slow = fmean(times), quantiles(times, n=100, method="inclusive")[-1]
            click.echo(
                f"{game}, {name}: {means[name]:.3f} ms a decision, "
                f"{means[name] / means[PEER]:.1f} times McRaise's; 99% within {slow:.2f} ms"
            )


def report_shortfalls(hands: int) -> None:
    """Against ``caller``, the best play is to raise whenever one's share is over a half."""
    judge = McRaise(JUDGE_SAMPLES)
    unmoved = defaults(judge.params) | {"bluff": 1.0}  # It reads nothing into the betting.
    for name in (PEER, "mcraise-adaptive"):
        lost = [0.0] * hands
        for turn, action, _ in decisions(name, "caller", "omaha8", hands):
            turn.params, turn.seed = unmoved, turn.seed ^ 1 << 50
            history = judge.history(turn)
            share, now = judge.share(turn, history), history.betting
            gain = now.structure.bets[now.round] * (2 * share - 1)
            lost[turn.table] += max(gain, 0.0) - gain * (action == "raise")
            if action == "fold":
                lost[turn.table] += share * 2 * now.level - now.to_call(turn.seat)
        margin = 1.96 * stdev(lost) / hands**0.5
        click.echo(f"{name} falls short of the best play by {fmean(lost):.4f} ± {margin:.4f}")


@click.command(help=__doc__)
@click.option("--hands", type=click.IntRange(5), default=400, show_default=True)
@click.option("--caller", is_flag=True, help="Instead, compare with the best play against caller.")
def main(hands: int, caller: bool) -> None:
    (report_shortfalls if caller else report_times)(hands)


if __name__ == "__main__":
    main()
