"""A referee for a Kaggle environment: kaggle_referee.py ENVIRONMENT SEED AGENT AGENT...

An agent is a file as for a submission, or the name of one that the environment has, such as random.

    arena match "referee:python kaggle_referee.py halite {seed} {players}" new.py old.py
"""

import json
import random
import sys

import kaggle_environments
import numpy as np

SEED_KEYS = ("seed", "randomSeed")
FAILURES = ("ERROR", "INVALID", "TIMEOUT")


def play(name: str, seed: int, agents: list[str]) -> dict[str, list[float]]:
    """Play one game. An environment may keep its seed across resets, so each game has a new one."""
    known = kaggle_environments.make(name).specification.configuration
    random.seed(seed)  # Some environments have no key, and draw from these.
    np.random.seed(seed)
    environment = kaggle_environments.make(name, {key: seed for key in SEED_KEYS if key in known})
    seats = environment.run(agents)[-1]
    return {
        "scores": [seat.reward or 0 for seat in seats],
        "errors": [int(seat.status in FAILURES or seat.reward is None) for seat in seats],
    }


if __name__ == "__main__":
    print(json.dumps(play(sys.argv[1], int(sys.argv[2]), sys.argv[3:])))
