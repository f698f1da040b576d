"""Fixed-limit betting with unlimited stacks, apart from any cards."""

from dataclasses import dataclass

FOLD, CALL, RAISE = "fold", "call", "raise"
ACTIONS = {"f": FOLD, "c": CALL, "r": RAISE}
"""By the letter that stands for each in a betting string."""


@dataclass(frozen=True)
class Stakes:
    """A betting structure, with one entry in each tuple for each round."""

    bets: tuple[float, ...]
    raises: tuple[int, ...]
    """How often the bet may go up in each round. A blind does not count."""
    blinds: tuple[float, float] | None = None
    ante: float = 0.0


class Betting:
    """The betting of one hand. Seat 0 is first after the button."""

    def __init__(self, stakes: Stakes, players: int) -> None:
        self.structure = stakes
        self.spent = [stakes.ante] * players
        self.folded = [False] * players
        self.active = players
        self.round = 0
        self.text = ""
        """A letter for each action, with a slash between rounds, as in ``rc/cr``."""
        self.actor = 0
        """The seat to act, or −1 when the hand is over."""
        if stakes.blinds:
            # Heads-up, the button posts the small blind and opens the betting.
            small, big = (1, 0) if players == 2 else (0, 1)
            self.spent[small] += stakes.blinds[0]
            self.spent[big] += stakes.blinds[1]
            self.actor = (big + 1) % players
        self.level = max(self.spent)
        """What a seat must have spent in all to stay in."""
        self.raises_left = stakes.raises[0]
        self.waiting = players
        """How many seats must still act before the round can end."""

    def choices(self) -> tuple[str, ...]:
        """Return the actor's legal actions. There is no fold when checking is free."""
        if self.spent[self.actor] == self.level:
            return (CALL, RAISE) if self.raises_left else (CALL,)
        return (FOLD, CALL, RAISE) if self.raises_left else (FOLD, CALL)

    def bet(self, action: str) -> None:
        """Apply the actor's action, and move on to the next seat or round."""
        seat = self.actor
        self.text += action[0]
        self.waiting -= 1
        if action == CALL:
            self.spent[seat] = self.level
        elif action == RAISE:
            self.level += self.structure.bets[self.round]
            self.spent[seat] = self.level
            self.raises_left -= 1
            self.waiting = self.active - 1
        else:
            self.folded[seat] = True
            self.active -= 1

        if self.active == 1 or (not self.waiting and self.round + 1 == len(self.structure.bets)):
            self.actor = -1
            return
        if not self.waiting:
            self.round += 1
            self.text += "/"
            self.raises_left = self.structure.raises[self.round]
            self.waiting = self.active
            seat = -1
        folded = self.folded
        seat = (seat + 1) % len(folded)
        while folded[seat]:
            seat = (seat + 1) % len(folded)
        self.actor = seat
