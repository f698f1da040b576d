"""The cost of a decision, on one core, for McRaise's tree search and networks beside McRaise."""

import time
from random import Random
from statistics import fmean, quantiles

import click

from arena import plugins
from arena.games.base import Game
from protocol.bot import Bot
from protocol.params import defaults
from protocol.records import GameSpec
from protocol.turns import Turn

PEER = "mcraise"
BOTS = {
    "omaha8": (PEER, "mcraise-mcts", "mcraise-evaluator", "mcraise-policy", "mcraise-td"),
    "holdem": (PEER, "mcraise-mcts"),
}
TARGETS = {"mcraise-mcts": " (target 5)"}


def ready(name: str, game: str) -> Bot:
    bot: Bot = plugins.load("bot", name)()
    bot.prepare(game, {})
    return bot


def milliseconds(name: str, rules: Game, game: str, hands: int) -> list[float]:
    """Return the time of each of a bot's decisions, heads-up against McRaise."""
    bots, rng, times = [ready(name, game), ready(PEER, game)], Random(1), []
    params = [defaults(bot.params) for bot in bots]
    for number in range(hands):
        hand, seed = rules.start(rules.deal(rng, 2), 2), rng.getrandbits(52)
        while hand.to_act:
            (seat,) = hand.to_act
            who, view, legal = (seat + number) % 2, hand.view(seat), hand.legal(seat)
            turn = Turn(0, game, 0, seat, view, legal, params[who], seed + seat, len(hand.actions))
            began = time.perf_counter()
            choice = bots[who].act(turn)
            if who == 0:
                times.append(1000 * (time.perf_counter() - began))
            if not isinstance(choice, str):
                (choice,) = rng.choices(list(choice), list(choice.values()))
            hand.push(choice)
    return times


@click.command(help=__doc__)
@click.option("--hands", type=click.IntRange(5), default=400, show_default=True)
def main(hands: int) -> None:
    for game, names in BOTS.items():
        rules = plugins.make_game(GameSpec(game, {}))
        rules.prepare()
        for name in names:
            times = milliseconds(name, rules, game, hands)
            slow = quantiles(times, n=100, method="inclusive")[-1]
            click.echo(
                f"{game}, {name}: {fmean(times):.3f} ms a decision{TARGETS.get(name, '')}; "
                f"99% within {slow:.2f} ms"
            )


if __name__ == "__main__":
    main()
