"""Playing the same chess match here and under fastchess."""

import argparse
import re
import shlex
import subprocess
import sys
import time
from dataclasses import dataclass, field
from pathlib import Path
from random import Random

from arena.games.chess.game import Chess
from arena.games.chess.state import ChessState
from benchmarks.harness import ARENA, Measured, measure, scratch

ENGINES = Path("/usr/games")
ALONE = {
    "glaurung": {"Threads": 1, "OwnBook": "false", "Ponder": "false"},
    "toga2": {"OwnBook": "false"},
    "stockfish": {},
}
"""What fastchess must be told, so that an engine plays as it does here by default."""


def peer_parser(description: str | None, *, required: bool = True) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--peer", type=Path, required=required, help="fastchess's binary")
    parser.add_argument("--concurrency", type=int, default=2)
    return parser


def write_book(count: int) -> Path:
    """Return an EPD file of seeded openings."""
    game, path = Chess(), scratch() / "book.epd"
    deals = (game.deal(Random(number), 2) for number in range(count))
    fens = dict.fromkeys(ChessState(deal["fen"], deal["opening"]).fen for deal in deals)
    path.write_text("".join(f"{fen}\n" for fen in fens))
    return path


@dataclass
class ChessMatch:
    """Two of Debian's engines, each with a depth or else on the clock."""

    engines: list[tuple[str, int | None]]
    games: int
    concurrency: int
    clock: str | None = None
    rules: dict[str, str] = field(default_factory=dict)
    """Of adjudication, by fastchess's flag."""
    sprt: bool = False
    crashes: bool = False
    """Whether the first engine dies now and then."""
    transcript: Path | None = None

    def __post_init__(self) -> None:
        self.book = write_book(self.games)

    def command(self, name: str, engine: str) -> list[str]:
        wrapper = [sys.executable, "-S", str(Path(__file__).with_name("crashing_engine.py"))]
        return [*wrapper * (self.crashes and name == "A"), str(ENGINES / engine)]

    def play_here(self) -> Measured:
        bots = [
            f"{name}=uci:{shlex.join(self.command(name, engine))}"
            + (f":depth={depth}" if depth else "")
            for name, (engine, depth) in zip("AB", self.engines)
        ]
        flags = ["--games", self.games, "--workers", self.concurrency]
        flags += ["--clock", self.clock] if self.clock else []
        flags += ["--transcript", self.transcript] if self.transcript else []
        flags += ["--sprt", 0, 1] if self.sprt else []
        for flag, rule in self.rules.items():
            flags += [f"--{flag.replace('maxmoves', 'max-moves')}", rule]
        return measure("match", f"chess:openings={self.book}", *bots, *flags)

    def exported(self) -> str:
        """Return the PGN of the last match played here."""
        command = [*ARENA, "export", "last", "--format", "pgn", "--db", scratch() / "arena.db"]
        return subprocess.run(command, check=True, capture_output=True, text=True).stdout

    def play_there(self, peer: Path) -> tuple[str, str, float]:
        """Return what fastchess prints, its PGN, and its seconds from start to exit."""
        pgn = scratch() / "fastchess.pgn"
        words = f"-rounds {self.games // 2} -repeat -concurrency {self.concurrency}".split()
        for name, (engine, depth) in zip("AB", self.engines):
            limit = [f"depth={depth}"] if depth else [f"tc={self.clock}", "timemargin=50"]
            options = [f"option.{key}={value}" for key, value in ALONE[engine].items()]
            program, *arguments = self.command(name, engine)
            words += ["-engine", f"cmd={program}", f"name={name}", *limit, *options]
            words += [f"args={' '.join(arguments)}"] if arguments else []
        words += ["-recover"] if self.crashes else []
        if self.transcript:
            words += ["-log", f"file={self.transcript}", "engine=true", "append=false"]
        words += ["-openings", f"file={self.book}", "format=epd", "-ratinginterval", "0"]
        words += ["-pgnout", f"file={pgn}", "append=false", "-force-concurrency"]
        words += ["-sprt", "elo0=0", "elo1=1", "alpha=0.05", "beta=0.05"] if self.sprt else []
        for flag, rule in self.rules.items():
            words += [f"-{flag}", *rule.split()]
        began = time.perf_counter()
        done = subprocess.run(
            [peer.absolute(), *words], cwd=scratch(), check=True, capture_output=True, text=True
        )
        return done.stdout, pgn.read_text(), time.perf_counter() - began


def losses_on_time(pgn: str) -> int:
    return len(re.findall(r'^\[Termination "time forfeit"\]', pgn, re.MULTILINE))
