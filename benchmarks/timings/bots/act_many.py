"""A bot whose every call costs 2 ms, through ``act`` and through ``act_many``.

    python -m benchmarks.timings.bots.act_many [--games N] [--call-ms MS]

Both play the same match with no other flag, and the times include starting the command.
"""

import argparse

from benchmarks.harness import measure, scratch

BOT = """
import time

import arena

def choose(turn):
    return turn.rng.choice(turn.legal[-2:])

class Slow(arena.Bot):
    def {method}(self, given):
        time.sleep({seconds})
        return {answer}
"""
ANSWERS = {"act": "choose(given)", "act_many": "[choose(turn) for turn in given]"}


def main(games: int, call_ms: float) -> None:
    runs = []
    for method, answer in ANSWERS.items():
        file = scratch() / f"{method}.py"
        file.write_text(BOT.format(method=method, seconds=call_ms / 1000, answer=answer))
        runs.append(
            run := measure("match", "holdem", file, "caller", "--games", games, "--seed", 1)
        )
        bot = run.result["bots"][0]
        print(f"{method}: {run.seconds:.1f} s, mean {bot['mean']}, stderr {bot['stderr']}")
    single, many = ([run.result["bots"][0][key] for key in ("mean", "stderr")] for run in runs)
    print(f"{runs[0].seconds / runs[1].seconds:.1f} times as fast (target 10)")
    if single != many:
        raise SystemExit("The results differ.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--games", type=int, default=10_000)
    parser.add_argument("--call-ms", type=float, default=2.0)
    main(**vars(parser.parse_args()))
