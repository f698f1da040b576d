"""OpenSpiel's C++ Monte Carlo tree search as an arena bot, for ``loa_clock``."""

import pyspiel

from arena import ArenaError, Bot, Turn
from arena.games.loa.rules import PASS, START

UCT_C = 2.0
"""As in OpenSpiel's own examples, with one random rollout a simulation and the solver on."""
MAX_SIMULATIONS = 10**9
MAX_MEGABYTES = 1000


class OpenSpielMcts(Bot):
    games = ("loa",)

    def __init__(self) -> None:
        self.game = pyspiel.load_game("lines_of_action")

    def act(self, turn: Turn) -> str:
        if turn.time_left is None or turn.increment is not None:
            raise ArenaError("this bot plays only with --move-time.")
        moves = without_cycles(turn.view["moves"])
        if PASS in moves or PASS in turn.legal:  # By OpenSpiel's rules, the game is over.
            return turn.rng.choice(turn.legal)
        state = self.game.new_initial_state()
        for move in moves:
            state.apply_action(state.string_to_action(move))
        seed = turn.rng.getrandbits(31)
        rollouts = pyspiel.RandomRolloutEvaluator(1, seed)
        settings = (UCT_C, MAX_SIMULATIONS, MAX_MEGABYTES, True, seed, False)
        bot = pyspiel.MCTSBot(self.game, rollouts, *settings, max_wall_clock_time=turn.time_left)
        return str(state.action_to_string(bot.step(state)))


def without_cycles(moves: list[str]) -> list[str]:
    """Reach the same position without repeating one, which would end OpenSpiel's game."""
    kept: list[str] = []
    path = [START]
    for move in moves:
        position = path[-1].after(move)
        if position in path:
            length = path.index(position)
            del kept[length:], path[length + 1 :]
        else:
            kept.append(move)
            path.append(position)
    return kept
