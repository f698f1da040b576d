"""A referee for a PettingZoo environment: pettingzoo_referee.py MODULE SEED BOT BOT...

PettingZoo has no format for bots. Here a bot is the word random, or a Python file with a function
act(observation, space) that returns an action.

    arena match "referee:python pettingzoo_referee.py classic.leduc_holdem_v4 {seed} {players}" ...
"""

import importlib
import json
import runpy
import sys
import traceback
from typing import Any


def act_randomly(observation: Any, space: Any) -> Any:
    return space.sample(observation.get("action_mask") if isinstance(observation, dict) else None)


def play(module: str, seed: int, bots: list[str]) -> dict[str, Any]:
    environment = importlib.import_module(f"pettingzoo.{module}").env()
    environment.reset(seed=seed)
    agents = environment.possible_agents
    if len(agents) != len(bots):
        sys.exit(f"{module} is for {len(agents)} players, not {len(bots)}.")
    acts = [act_randomly if bot == "random" else runpy.run_path(bot)["act"] for bot in bots]
    for seat, agent in enumerate(agents):
        environment.action_space(agent).seed(seed + seat)
    scores, errors = [0.0] * len(bots), [0] * len(bots)
    for agent in environment.agent_iter():
        seat, action = agents.index(agent), None
        observation, reward, terminated, truncated, _ = environment.last()
        scores[seat] += float(reward)
        if not (terminated or truncated):
            try:
                action = acts[seat](observation, space := environment.action_space(agent))
                if not space.contains(action):
                    raise ValueError(f"{action!r} is not an action")
            except Exception:
                traceback.print_exc()
                errors[seat] = 1
                break
        environment.step(action)
    return {"scores": scores, "errors": errors}


if __name__ == "__main__":
    print(json.dumps(play(sys.argv[1], int(sys.argv[2]), sys.argv[3:])))
