"""Weak poker players that no opponent model describes: none goes by a hand's strength."""

from arena import Bot, Turn


def _raise_if_legal(turn: Turn) -> str:
    return "raise" if "raise" in turn.legal else "call"


def _fold_if_legal(turn: Turn) -> str:
    return "fold" if "fold" in turn.legal else "call"


class Aces(Bot):
    """Raises with an ace and calls without one, whatever the board."""

    def act(self, turn: Turn) -> str:
        has_ace = any(card[0] == "A" for card in turn.view["hole"])
        return _raise_if_legal(turn) if has_ace else "call"


class Pairs(Bot):
    """Sees every flop. Then it raises if two of its cards pair the board, and gives up if none."""

    def act(self, turn: Turn) -> str:
        ranks = {card[0] for card in turn.view["board"]}
        paired = sum(card[0] in ranks for card in turn.view["hole"])
        if paired >= 2:
            return _raise_if_legal(turn)
        return _fold_if_legal(turn) if ranks and not paired else "call"


class Suits(Bot):
    """Raises with a flush or a draw to one. Without a flush, it gives up on the river."""

    def act(self, turn: Turn) -> str:
        hole, board = ([card[1] for card in turn.view[key]] for key in ("hole", "board"))
        on_river = len(board) == 5
        if any(hole.count(suit) >= 2 and board.count(suit) >= 2 + on_river for suit in hole):
            return _raise_if_legal(turn)
        return _fold_if_legal(turn) if on_river else "call"


class LastCard(Bot):
    """Sees only the newest board card: it raises if that is a picture, and gives up below a 5."""

    def act(self, turn: Turn) -> str:
        if not turn.view["board"]:
            return "call"
        rank = turn.view["board"][-1][0]
        if rank in "JQK":
            return _raise_if_legal(turn)
        return _fold_if_legal(turn) if rank in "234" else "call"
