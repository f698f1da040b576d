"""Run the timed benchmarks one after another, or only those named. Leave the machine alone."""

import subprocess
import sys
import time

TIMED = (
    "evaluator",
    "referee",
    "referee_program",
    "no_limit",
    "mcraise",
    "loa_speed",
    "mcraise_players",
    "tuning_speed",
    "tournament",
    "sandbox",
    "crowd",
    "cluster",
    "kills",
    "spectators",
    "learn_speed",
    "memory",
    "loa_clock",
    "tuning_mcraise",
)

failed = []
for name in sys.argv[1:] or TIMED:
    print(f"\n== {name}", flush=True)
    began = time.monotonic()
    if subprocess.run([sys.executable, "-m", f"benchmarks.{name}"]).returncode:
        failed.append(name)
    print(f"({time.monotonic() - began:.0f} s)", flush=True)
sys.exit(f"Failed: {', '.join(failed)}" if failed else 0)
