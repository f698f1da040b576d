"""Run the timed benchmarks that need no outside program, or those named, as in timings.referee.

Leave the machine alone meanwhile. With --quick they take under five minutes in all.
"""

import argparse
import subprocess
import sys
import time

TIMED = {
    "timings.bots.evaluator": "",
    "timings.referee": "--rounds 3",
    "timings.central": "--sets 300000",
    "timings.referee_program": "--games 400 --rounds 1",
    "timings.no_limit": "--rounds 2",
    "studies.poker.mcraise": "--only speed --runs 1",
    "timings.bots.loa_speed": "--games 1",
    "timings.bots.mcraise_players": "--hands 60",
    "timings.tuning_speed": "--games 6000 --rounds 1",
    "timings.tournament": "--bots 6 --rounds 1",
    "timings.sandbox": "--entrants 8 --games 200 --rounds 1",
    "studies.kills": "--kills 15",
    "timings.league": None,
    "timings.crowd": None,
    "timings.cluster": None,
    "timings.spectators": None,
    "timings.web": None,
    "timings.bots.learn_speed": None,
    "timings.memory": None,
    "timings.explain": None,
    "timings.bots.act_many": None,
    "timings.bots.loa_clock": None,
}
"""With the flags of each one's quick form, if it has one."""

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("names", nargs="*")
parser.add_argument("--quick", action="store_true")
options, failed = parser.parse_args(), []
for name in options.names or TIMED:
    if (flags := TIMED.get(name) if options.quick else "") is None:
        continue
    print(f"\n== {name}", flush=True)
    began = time.monotonic()
    if subprocess.run([sys.executable, "-m", f"benchmarks.{name}", *flags.split()]).returncode:
        failed.append(name)
    print(f"({time.monotonic() - began:.0f} s)", flush=True)
sys.exit(f"Failed: {', '.join(failed)}" if failed else 0)
