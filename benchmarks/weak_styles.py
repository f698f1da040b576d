"""Two weak poker players that no opponent model describes: neither goes by a hand's strength."""

from arena import Bot, Turn


def _raise_if_legal(turn: Turn) -> str:
    return "raise" if "raise" in turn.legal else "call"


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
        return "fold" if ranks and not paired and "fold" in turn.legal else "call"
