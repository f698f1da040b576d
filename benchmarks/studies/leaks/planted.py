"""Sound bots, each with options that plant a leak and a harmless change. None leaves a note."""

from random import Random

from arena import Bot, Turn
from arena.games.poker.seven_cards import PAIR, TWO_PAIR, best_five, card_bits
from bots.learning.players import Nash
from bots.mcraise.player import McRaise
from bots.mia.player import Mia


def dice(turn: Turn, purpose: object) -> Random:
    """Return random numbers that have nothing to do with ``turn.rng``."""
    return Random(f"{purpose} {turn.seed} {turn.decision}")


class Texas(Bot):
    """Raises two pair, calls with a pair, and gives up on the turn or river with less."""

    def __init__(self, leak: str = "", change: str = "") -> None:
        self.leak, self.change = leak, change

    def act(self, turn: Turn) -> str:
        hole, board, legal = turn.view["hole"], turn.view["board"], turn.legal
        made = best_five(card_bits([*hole, *board]))
        suited, luck = hole[0][1] == hole[1][1], turn.rng.random()
        if not board:
            strong = made >= PAIR or "A" in (hole[0][0], hole[1][0])
            action = "raise" if strong and turn.decision == 0 else "call"
            if self.change == "suited" and suited and turn.decision == 0:
                action = "raise"
            if self.leak == "blind" and turn.seat == 1 and not suited and luck < 0.6:
                action = "fold" if "fold" in legal else action
        elif made >= TWO_PAIR:
            action = "call" if self.leak == "passive" and len(board) == 5 else "raise"
        elif made >= PAIR:
            action = "call" if turn.view["to_call"] else "raise"
        else:
            action = "fold" if len(board) > 3 else "call"
            if (
                self.change == "stab"
                and len(board) == 3
                and not turn.view["to_call"]
                and luck < 0.2
            ):
                action = "raise"
            if self.leak == "station" and len(board) > 3:
                action = "call"
        if self.leak == "turn" and len(board) == 4 and made >= TWO_PAIR and luck < 0.5:
            action = "fold" if "fold" in legal else action
        if action == "raise" and turn.ranges:
            least, most = turn.ranges["raise"]
            extra = 25 * (self.change == "size" and not board)
            return f"raise {min(most, least + extra + (turn.view['pot'] // 2 if board else 0))}"
        return action if action in legal else "call"


class Leduc(Nash):
    """The exact solution, drawn with random numbers of its own."""

    def __init__(self, salt: int = 0, leak: str = "") -> None:
        super().__init__()
        self.salt, self.leak = salt, leak

    def act(self, turn: Turn) -> str:
        policy, view = super().act(turn), turn.view
        paired = view["board"] and view["board"][0][0] == view["hole"][0][0]
        if self.leak and paired and "fold" in turn.legal and dice(turn, "leak").random() < 0.5:
            return "fold"
        return dice(turn, self.salt).choices(list(policy), list(policy.values()))[0]


class Omaha(McRaise):
    def __init__(self, samples: int = 100, leak: str = "") -> None:
        super().__init__(samples)
        self.leak = leak

    def act(self, turn: Turn) -> str:
        on_flop = len(turn.view["board"]) == 3
        if self.leak and on_flop and "fold" in turn.legal and turn.rng.random() < 0.3:
            return "fold"
        return super().act(turn)


class Searcher(Mia):
    """Its harmless change is to look less deep at one in ten of its first moves."""

    def __init__(self, leak: str = "") -> None:
        super().__init__(depth=3)
        self.leak, self.hasty = leak, Mia(depth=2)

    def act(self, turn: Turn) -> str:
        if self.leak and turn.decision == 0 and turn.rng.random() < 0.1:
            return self.hasty.act(turn)
        move, played = super().act(turn), len(turn.view["moves"])
        if self.leak == "late" and played >= 30:
            return turn.rng.choice(turn.legal)
        captures = [each for each in turn.legal if "x" in each]
        if self.leak == "greedy" and captures and "x" not in move and played >= 10:
            return turn.rng.choice(captures)
        return move


class Bidder(Bot):
    """Bids the prize's fair share of its purse, give or take one."""

    def __init__(self, salt: int = 0, leak: str = "") -> None:
        self.salt, self.leak = salt, leak

    def act(self, turn: Turn) -> str:
        prize, left, purse = turn.view["prize"], turn.view["left"], len(turn.legal) - 1
        bid = round(purse * prize / (prize + 5.5 * (left - 1)))
        bid += dice(turn, self.salt).choice((-1, 0, 1))
        if self.leak == "timid":
            bid = 0 if prize >= 9 else bid + (prize == 5)
        if self.leak == "rash":
            bid = purse if left == 4 and prize <= 3 else bid - (prize == 6)
        return str(min(max(bid, 0), purse))
