"""Local best response beside the exact figure in Leduc, and against a bot that always folds.

    python -m benchmarks.studies.poker.local_response [--games N]

It fails if a Leduc interval lies above the exact figure, or if the folder does not lose 0.75.
"""

import argparse

import arena


class Folder(arena.Bot):
    def act(self, turn: arena.Turn) -> str:
        return "fold" if "fold" in turn.legal else "call"


class Silent(arena.Bot):
    """Plays as ``random`` does, but states no probabilities."""

    def act(self, turn: arena.Turn) -> str:
        return turn.rng.choice(turn.legal)


LEDUC = {
    "random": ("random", "random"),
    "the same, sampled": (Silent, "random"),
    "caller": ("caller", "caller"),
    "raiser": ("raiser", "raiser"),
    "nash": ("nash", "nash"),
}
"""Each bot, and the one that gives its exact figure: it states its odds, or does not mix."""


def main(games: int) -> None:
    failed = []
    for name, (bot, twin) in LEDUC.items():
        exact = arena.exploitability("leduc", twin, samples=1, seed=1, workers=1).exploitability
        found = arena.exploitability("leduc", bot, games=games, samples=10, seed=1, workers=1)
        low, high = found.interval
        share = (
            f"{found.exploitability / exact:.0%}"
            if found.exploitability > 0 and exact > 1e-6
            else "none"
        )
        local = f"{found.exploitability:.3f} ({low:.3f} to {high:.3f})"
        print(f"{name}: exact {exact:.3f}, local {local}, share {share}", flush=True)
        failed += [name] * (low > exact)
    folder = arena.exploitability("holdem", Folder, games=200, seed=1, workers=1)
    print(f"always folding, in holdem: {folder.exploitability}")
    if failed or folder.exploitability != 0.75:
        raise SystemExit(f"Failed: {', '.join(failed) or 'folding'}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--games", type=int, default=1000)
    main(parser.parse_args().games)
