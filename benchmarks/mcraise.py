"""McRaise against itself with every parameter 10% higher: speed, and what cancels the luck."""

from statistics import median

from arena.stats.moments import Z95
from benchmarks.harness import arena, measure
from bots.mcraise.player import McRaise
from protocol.params import defaults

HIGHER = ",".join(f"{name}={1.1 * value:g}" for name, value in defaults(McRaise.params).items())
MATCH = ["match", "omaha8", "mcraise", f"mcraise:{HIGHER}"]
RUNS = 9


def main() -> None:
    measure(*MATCH, "--games", 100, "--luck-adjust")
    runs = [measure(*MATCH, "--games", 20_000, "--seed", 1) for _ in range(RUNS)]
    for run in runs:
        print(f"  {run.seconds:.1f} s; the host stole {run.stolen:.1f} s")
    shared = median(run.seconds for run in runs)
    apart = measure(*MATCH, "--games", 20_000, "--seed", 1, "--isolate").seconds
    print(f"20,000 hands at 500 samples, start to exit: {shared:.1f} s (target 10)")
    print(f"with --isolate, so that no sample is used twice: {apart:.1f} s")
    print("the article: five and a half hours\n")

    plain = arena(*MATCH, "--games", 40_000, "--seed", 2, "--pairing", "none")
    paired = arena(*MATCH, "--games", 60_000, "--seed", 3, "--luck-adjust")
    independent = plain["bots"][0]["stderr"] ** 2 * plain["games"]
    for label, result, key, target in [
        ("independent deals", plain, "", ""),
        ("duplicate", paired, "", " (target 25)"),
        ("duplicate, luck-adjusted", paired, "adjusted_", " (target 100)"),
    ]:
        mean, stderr = (result["bots"][0][key + field] for field in ("mean", "stderr"))
        variance = stderr**2 * result["games"]
        print(
            f"{label}: {mean:+.4f} ± {Z95 * stderr:.4f} sb/hand; variance per hand "
            f"{variance:.3f}, cut {independent / variance:.0f} times{target}"
        )


if __name__ == "__main__":
    main()
