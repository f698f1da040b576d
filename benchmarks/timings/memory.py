"""Peak memory of a command and its bots, in a short match beside one ten times as long."""

from benchmarks.harness import Footprint, measure


def main() -> None:
    for bots, games in [
        ("omaha8 mcraise mcraise:bluff=0.2", 20_000),
        ("kuhn raiser caller", 200_000),
    ]:
        measure("match", *bots.split(), "--games", 100)
        for count in (games, 10 * games):
            used = Footprint()
            run = measure("match", *bots.split(), "--games", count, footprint=used)
            print(f"{bots}, {count:,} hands: {used.megabytes:.0f} MB in {run.seconds:.0f} s")


if __name__ == "__main__":
    main()
