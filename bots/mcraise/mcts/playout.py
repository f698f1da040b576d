"""How simulated hands are played outside the tree, and how they end.

A choice here sees the betting and the actor's own grade, and nothing else of the deal.
"""

from arena.kernels.jit import inlined
from bots.mcraise.mcts.betting import CALL, FOLD, FOLDED, RAISE, Seats, Spot, price_and_pressure
from bots.mcraise.mcts.deals import HIGH, LOW, Values
from bots.mcraise.model import Model, action_probabilities
from bots.mcraise.sampling import GRADES


@inlined
def opponent_action(model: Model, spot: Spot, seats: Seats, grade: int, draw: float) -> int:
    """Draw an opponent's action from the opponent model."""
    price, pressure = price_and_pressure(spot, seats)
    strength = (grade + 0.5) / GRADES
    fold, _, raise_ = action_probabilities(model, strength, price, pressure, spot.raises_left > 0)
    return FOLD if draw < fold else RAISE if draw < fold + raise_ else CALL


@inlined
def rollout_action(raise_at: float, caution: float, spot: Spot, seats: Seats, grade: int) -> int:
    """Raise a strong hand, and call with one that has the odds against all who are left."""
    price, pressure = price_and_pressure(spot, seats)
    felt = (grade + 0.5) / GRADES - caution * pressure
    if spot.raises_left > 0 and felt > raise_at:
        return RAISE
    return FOLD if price > 0 and felt < price * (spot.active - 1) else CALL


@inlined
def pot_share(values: Values, seats: Seats, player: int) -> float:
    """Return a player's share of the pot at the end, given one deal's values."""
    if seats[player, FOLDED]:
        return 0.0
    high, low = int(values[player, HIGH]), int(values[player, LOW])
    best_high = best_low = high_ways = low_ways = 0
    for other in range(len(seats)):
        if not seats[other, FOLDED]:
            best_high = max(best_high, values[other, HIGH])
            best_low = max(best_low, values[other, LOW])
            high_ways += values[other, HIGH] == high
            low_ways += values[other, LOW] == low
    for_high = (high == best_high) / high_ways
    return (for_high + (low == best_low) / low_ways) / 2 if best_low else for_high
