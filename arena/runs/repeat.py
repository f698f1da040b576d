"""Writing the command that repeats a run."""

import os
import shlex
import subprocess
from collections.abc import Mapping, Sequence

from arena.adjudication import rule_text
from protocol.records import Adjudication, Clock, GameSpec, MatchSpec


def command_line(words: Sequence[str], flags: Mapping[str, object]) -> str:
    """Return an ``arena`` command. A flag is left out if None or False, and repeated for a list.

    >>> command_line(["tune", "kuhn"], {"only": ["a*", "b"], "luck_adjust": True, "out": None})
    "arena tune kuhn --only 'a*' --only b --luck-adjust"
    """
    line = ["arena", *words]
    for name, value in flags.items():
        flag = "--" + name.replace("_", "-")
        for each in value if isinstance(value, list) else [value]:
            if each is True:
                line.append(flag)
            elif each is not None and each is not False:
                line += [flag, *map(str, each if isinstance(each, tuple) else [each])]
    return subprocess.list2cmdline(line) if os.name == "nt" else shlex.join(line)


def match_flags(match: MatchSpec) -> dict[str, object]:
    """Return the flags, other than defaults, that say how a run's games were played."""
    usual, clock = MatchSpec(GameSpec(""), []), match.clock or Clock()
    rules = match.adjudication or Adjudication()
    return {
        "pairing": match.pairing != usual.pairing and match.pairing,
        "luck_adjust": match.luck_adjust,
        "clock": clock.base and f"{clock.base:g}+{clock.increment:g}",
        "move_time": clock.per_move,
        "margin": clock.margin != Clock().margin and clock.margin,
        "resign": rule_text(rules.resign),
        "draw": rule_text(rules.draw),
        "max_moves": rules.max_moves,
        "timeout": match.timeout != usual.timeout and match.timeout,
        "seed": match.seed,
    }
