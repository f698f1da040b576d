"""``arena train``."""

import secrets
import shlex
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import click

from arena import plugins
from arena.cli import flags
from arena.cli.output import print_json, progress_bar, warn
from arena.files.inputs import guarding_inputs
from arena.files.pictures import check_picture
from arena.files.writing import check_writable
from arena.solving.measures import as_lines, figures
from bots.cli.curve import plot

if TYPE_CHECKING:
    from arena.solving.measures import Measures
    from bots.learning.training import Trainer

LOG_SECONDS = 10.0
"""How often to write a line of progress where no bar can be drawn."""


@click.command()
@click.argument("game")
@click.argument("algorithm")
@click.option(
    "--out", type=flags.FILE, required=True, metavar="FILE", help="The policy file to write."
)
@click.option(
    "--steps",
    type=flags.COUNT,
    metavar="N",
    help="Games, episodes or iterations to train for.  [default: by game and algorithm]",
)
@click.option(
    "--opponent",
    "opponents",
    multiple=True,
    metavar="BOT",
    help="Whom McRaise's networks play; repeat it for a pool.  [default: their own McRaise]",
)
@click.option("--plot", "picture", type=flags.FILE, metavar="FILE", help="Draw the learning curve.")
@flags.seed
@flags.as_json
@guarding_inputs()
def train(
    game: str,
    algorithm: str,
    out: Path,
    steps: int | None,
    opponents: tuple[str, ...],
    picture: Path | None,
    seed: str | None,
    as_json: bool,
) -> None:
    """Learn or solve a game, and save a policy for the bot policy:file=FILE.

    \b
    ALGORITHM takes options after a colon, as in minimax-td:hidden=32.
      exact, uct, smooth-uct   kuhn, leduc, von-neumann, campaign, pennies, matrix
      lagging-anchor           the same, on networks or on the matrix itself
      gradient, anticipatory   pennies, matrix
      minimax-td               campaign
      cfr+                     kuhn, leduc, von-neumann, pennies, matrix
      nfsp                     kuhn, leduc, von-neumann
      td, supervised-td        omaha8, holdem
      likelihood-ratio         omaha8, holdem
    """
    from bots.learning.policy_file import save
    from bots.learning.training import make_trainer, seed_number

    spec = plugins.read_game(game)
    check_writable(out)
    if picture:
        check_picture(picture)
    trainer = make_trainer(spec.name, algorithm)
    if opponents:
        trainer.face(opponents)
    seed = str(secrets.randbelow(10**9)) if seed is None else seed
    trainer.start(spec, steps, seed_number(seed))

    began = time.monotonic()
    done, curve = _follow(trainer)
    seconds = time.monotonic() - began
    pool = [word for opponent in opponents for word in ("--opponent", opponent)]
    command = shlex.join(
        ["arena", "train", game, algorithm, *pool, "--steps", str(trainer.steps), "--seed", seed]
    )
    if done < trainer.steps:
        # An unfinished policy must not take the place of a finished one.
        partial = out.with_name(f"{out.stem}.partial{out.suffix}")
        save(partial, spec, trainer.policy(), f"{command}  # stopped after {done}")
        warn(f"Stopped after {done:,} {trainer.unit}. The policy so far is in {partial}.")
        raise KeyboardInterrupt
    save(out, spec, trainer.policy(), command)

    if as_json:
        about = {"game": spec.name, "algorithm": algorithm, "steps": done, "seed": seed}
        points = [{"steps": at, **measures} for at, measures in curve]
        print_json(about | {"seconds": round(seconds, 3), **curve[-1][1], "curve": points})
    else:
        click.echo(as_lines(curve[-1][1]))
        effort = f"{done:,} {trainer.unit} with seed {seed} took" if done > 1 else "It took"
        click.echo(f"{effort} {seconds:.1f} s. Play it as {shlex.quote(f'policy:file={out}')}")
    if picture:
        plot(picture, f"{game}, {algorithm}", trainer.unit, curve)


def _follow(trainer: "Trainer") -> tuple[int, list[tuple[int, "Measures"]]]:
    """Train to the end or until a signal, showing progress. Return the steps and the measures."""
    done, note, logged = 0, "", time.monotonic()
    curve = []
    with _stop_request() as stop, progress_bar(trainer.unit) as show:
        for done, measures in trainer.run():
            if measures is not None:
                curve.append((done, measures))
                note = "".join(f"{label} {value:.4g}" for label, value in figures(measures)[:1])
            show(done, trainer.steps, note)
            if not sys.stderr.isatty() and time.monotonic() - logged > LOG_SECONDS:
                logged = time.monotonic()
                warn(f"{done:,}/{trainer.steps:,} {trainer.unit}  {note}")
            if stop.is_set():
                break
    return done, curve


@contextmanager
def _stop_request() -> Iterator[threading.Event]:
    """Turn Ctrl-C into a flag, so that training stops between strides. A second one interrupts."""
    stop = threading.Event()

    def request(number: int, frame: object) -> None:
        if stop.is_set():
            raise KeyboardInterrupt
        stop.set()

    previous = {each: signal.signal(each, request) for each in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield stop
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
