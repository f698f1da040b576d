"""McRaise against itself with every parameter 10% higher, with and without reading the board."""

from statistics import median

import click

from arena.stats.moments import Z95
from benchmarks.harness import arena, measure
from bots.mcraise.player import McRaise
from protocol.params import defaults

HIGHER = ",".join(f"{name}={1.1 * value:g}" for name, value in defaults(McRaise.params).items())
MATCHES = {
    reading: ["match", "omaha8", f"mcraise:{option}", f"mcraise:{option},{HIGHER}"]
    for reading, option in [("default", "reads_board=off"), ("board-reading", "reads_board=on")]
}


def speed(runs: int) -> None:
    """Time the two readings in turn, from start to exit."""
    for match in MATCHES.values():
        measure(*match, "--games", 100)
    times = []
    for _ in range(runs):
        pair = [measure(*match, "--games", 20_000, "--seed", 1) for match in MATCHES.values()]
        times.append([run.seconds for run in pair])
        print("  " + "; ".join(f"{run.seconds:.1f} s, {run.stolen:.1f} stolen" for run in pair))
    for reading, seconds in zip(MATCHES, zip(*times)):
        print(f"{reading}: 20,000 hands at 500 samples in {median(seconds):.1f} s")
    print(f"board-reading over default: {median(board / plain for plain, board in times):.2f}")
    print("the article: five and a half hours")


def variance(match: list[str]) -> None:
    """Show how much of the luck is cancelled by pairing, and then by luck adjustment."""
    plain = arena(*match, "--games", 40_000, "--seed", 2, "--pairing", "none")
    paired = arena(*match, "--games", 60_000, "--seed", 3, "--luck-adjust")
    independent = plain["bots"][0]["stderr"] ** 2 * plain["games"]
    for label, result, key in [
        ("independent deals", plain, ""),
        ("duplicate", paired, ""),
        ("duplicate, luck-adjusted", paired, "adjusted_"),
    ]:
        mean, stderr = (result["bots"][0][key + field] for field in ("mean", "stderr"))
        per_hand = stderr**2 * result["games"]
        print(
            f"  {label}: {mean:+.4f} ± {Z95 * stderr:.4f} sb/hand; variance per hand "
            f"{per_hand:.3f}, cut {independent / per_hand:.0f} times"
        )


@click.command(help=__doc__)
@click.option("--only", type=click.Choice(["speed", "variance"]))
@click.option("--runs", type=click.IntRange(1), default=5, show_default=True)
def main(only: str | None, runs: int) -> None:
    if only != "variance":
        speed(runs)
    if only != "speed":
        for reading, match in MATCHES.items():
            print(reading)
            variance(match)


if __name__ == "__main__":
    main()
