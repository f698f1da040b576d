"""Refereeing no-limit hold'em, beside limit hold'em in the same run.

Callers walk one line of the betting tree. Bets of random sizes are the worst case, since nearly
every one leads to a spot that no hand has reached. For limit against an earlier release, see
``benchmarks.referee --peer``.
"""

import statistics

from benchmarks.harness import measure, scratch

RUNS = 5
SIZER = """
from arena import Bot

class Sizer(Bot):
    def act(self, turn):
        bits = turn.seed >> 3 * turn.decision
        if bits & 3 or "raise" not in turn.legal:
            return "call"
        if not turn.ranges:
            return "raise"
        least, most = turn.ranges["raise"]
        return f"raise {min(most, least + bits % 997)}"
"""


def decisions_a_second(game: str, bot: str, games: int = 20_000) -> float:
    result = measure(
        "match", game, bot, bot, "--games", games, "--pairing", "none", "--workers", 1
    ).result
    return float(result["decisions"] / result["seconds"])


def main() -> None:
    (sizer := scratch() / "sizer.py").write_text(SIZER)
    decisions_a_second("nlhe", "caller", 100)
    for title, bot in (("callers", "caller"), ("bets of random sizes", str(sizer))):
        rates = [
            [decisions_a_second(game, bot) for game in ("nlhe", "holdem")] for _ in range(RUNS)
        ]
        ours, limit = map(statistics.median, zip(*rates))
        ratio = statistics.median(a / b for a, b in rates)
        print(f"{title}: nlhe {ours:,.0f} a second, holdem {limit:,.0f}: {ratio:.2f} (target 0.5)")


if __name__ == "__main__":
    main()
