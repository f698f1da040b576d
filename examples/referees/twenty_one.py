"""A referee for Twenty-one, which needs nothing from the arena: twenty_one.py SEED BOT BOT...

In each of ten rounds, each player draws cards until it stands, and scores its total unless that is
over 21. A bot reads its total as a line, and prints "draw" or "stand".
"""

import json
import random
import shlex
import subprocess
import sys

ROUNDS = 10
LIMIT = 21


def play(command: str, seed: str) -> int | None:
    """Return one seat's score, or None if its bot fails."""
    pipe = subprocess.PIPE
    try:
        with subprocess.Popen(shlex.split(command), stdin=pipe, stdout=pipe, text=True) as bot:
            return sum(play_round(bot, random.Random(f"{seed} {n}")) for n in range(ROUNDS))
    except (OSError, ValueError) as error:
        print(f"{command}: {error}", file=sys.stderr)
        return None


def play_round(bot: "subprocess.Popen[str]", deck: random.Random) -> int:
    """Each seat has a deck for each round, so its cards do not depend on what was played before."""
    assert bot.stdin and bot.stdout
    total = 0
    while (total := total + deck.randint(1, 10)) <= LIMIT:
        print(total, file=bot.stdin, flush=True)
        answer = bot.stdout.readline().strip()
        if answer == "stand":
            return total
        if answer != "draw":
            raise ValueError(f"it answered {answer!r}")
    return 0


if __name__ == "__main__":
    seed, *bots = sys.argv[1:]
    scores = [play(bot, f"{seed} {seat}") for seat, bot in enumerate(bots)]
    errors = [int(score is None) for score in scores]
    print(json.dumps({"scores": [score or 0 for score in scores], "errors": errors}))
