"""Writing the command that repeats a run."""

import os
import shlex
import subprocess
from collections.abc import Mapping, Sequence
from decimal import Decimal

from arena.conditions.adjudication import rule_text
from protocol.records import Adjudication, Clock, GameSpec, MatchSpec, Stop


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
        "luck_terms": match.luck_adjust and match.luck_terms != "all" and match.luck_terms,
        "clock": _clock_text(clock),
        "move_time": clock.per_move,
        "margin": clock.margin != Clock().margin and clock.margin,
        "resign": rule_text(rules.resign),
        "draw": rule_text(rules.draw),
        "max_moves": rules.max_moves,
        "timeout": match.timeout != usual.timeout and match.timeout,
        "seed": match.seed,
    }


def stop_flags(stop: Stop | None) -> dict[str, object]:
    """Return the flags of a sequential test."""
    if stop is None:
        return {}
    usual = Stop(stop.model, stop.low, stop.high)
    return {
        "sequential" if stop.model == "payoff" else "sprt": (_plain(stop.low), _plain(stop.high)),
        "sprt_model": stop.model == "logistic" and stop.model,
        "alpha": stop.alpha != usual.alpha and stop.alpha,
        "beta": stop.beta != usual.beta and stop.beta,
    }


def game_text(game: GameSpec) -> str:
    """Return a game as it may have been typed, for a run that did not keep that.

    An option that was read from a file shows as FILE.

    >>> game_text(GameSpec("loa", {"openings": ["b1-b3"], "max_moves": 80}))
    'loa:openings=FILE,max_moves=80'
    """
    options = [
        f"{key}={'FILE' if isinstance(value, list | dict) else value}"
        for key, value in game.options.items()
    ]
    return f"{game.name}:{','.join(options)}" if options else game.name


def with_seed(command: str, seed: str | None) -> str:
    """Return a command with a seed at its end, if there are both."""
    return command and command + command_line([], {"seed": seed}).removeprefix("arena")


def without_seed(command: str, seed: str) -> str:
    """Return a command that ends with its seed, as written on any system, without that."""
    for join in (shlex.join, subprocess.list2cmdline):
        if command.endswith(ending := " " + join(["--seed", seed])):
            return command.removesuffix(ending)
    return ""  # The seed may be anywhere in a command that we did not write.


def _clock_text(clock: Clock) -> str | None:
    if not clock.base:
        return None
    period = f"{clock.moves}/" if clock.moves else ""
    return f"{period}{_plain(clock.base)}+{_plain(clock.increment)}"


def _plain(number: float) -> str:
    """Return a number in full, with no exponent, which a clock cannot have."""
    return f"{Decimal(repr(float(number))).normalize():f}"
