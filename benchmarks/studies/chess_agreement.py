"""Whether fastchess plays the same games at fixed depth, and reports the same figures.

It must also score crashes alike, and send the same first ``go`` under a clock.

Both sides' PGN is read by python-chess, and none of our own code.
"""

import io
import re
import sys
from pathlib import Path

import chess.pgn

from benchmarks.fastchess import ChessMatch, peer_parser
from benchmarks.harness import scratch

RULES = {
    "by the rules": {},
    "adjudicated": {
        "resign": "movecount=3 score=400",
        "draw": "movenumber=20 movecount=4 score=30",
        "maxmoves": "60",
    },
    "two-sided": {"resign": "movecount=2 score=300 twosided=true"},
    "crashing": {},
}
CLOCKS = ("1+0.1", "40/1+0.05", "2")
FIGURES = {"elo": r"\bElo: (\S+)", "nelo": r"nElo: (\S+)", "llr": r"LLR: (\S+)"}


def games_of(pgn: str) -> dict[tuple[str, str], tuple[object, ...]]:
    """Return each game's moves, result and termination, by its round and White's name."""
    file, games = io.StringIO(pgn), {}
    while game := chess.pgn.read_game(file):
        tags = game.headers
        played = (tags["FEN"], list(game.mainline_moves()), tags["Result"], tags["Termination"])
        games[tags["Round"], tags["White"]] = played
    return games


def first_go(transcript: Path) -> str:
    return str(re.findall(r"\bgo wtime.*", transcript.read_text())[0].strip())


def clocks_agree(peer: Path) -> bool:
    agreed, file = True, scratch() / "transcript"
    for clock in CLOCKS:
        engines: list[tuple[str, int | None]] = [("stockfish", None)] * 2
        match = ChessMatch(engines, 2, 1, clock, {"maxmoves": "1"}, transcript=file)
        match.play_here()
        ours = first_go(file)
        match.play_there(peer)
        print(f"{clock}: arena {ours!r}, fastchess {first_go(file)!r}")
        agreed &= ours == first_go(file)
    return agreed


def main() -> None:
    parser = peer_parser(__doc__)
    parser.add_argument("--engines", nargs=2, default=["glaurung", "toga2"])
    parser.add_argument("--depths", nargs=2, type=int, default=[2, 3])
    parser.add_argument("--games", type=int, default=200)
    flags = parser.parse_args()
    engines, agreed = list(zip(flags.engines, flags.depths)), clocks_agree(flags.peer)
    for title, rules in RULES.items():
        match = ChessMatch(engines, flags.games, flags.concurrency, rules=rules, sprt=True)
        match.crashes = title == "crashing"
        test, ours = match.play_here().result["test"], games_of(match.exported())
        printed, pgn, _ = match.play_there(flags.peer)
        theirs = games_of(pgn)
        same = sum(ours.get(key) == game for key, game in theirs.items())
        ruled = sum(game[-1] == "adjudication" for game in theirs.values())
        lost = sum(game[-1] == "abandoned" for game in theirs.values())
        print(f"{title}: {same} of {len(theirs)} the same ({ruled} adjudicated, {lost} crashed)")
        agreed &= same == len(theirs) == len(ours)
        for name, pattern in FIGURES.items():
            figure = re.findall(pattern, printed)[-1]
            print(f"  {name}: arena {test[name]:.2f}, fastchess {figure}")
            agreed &= f"{test[name]:.2f}" == figure
    sys.exit(0 if agreed else "They differ.")


if __name__ == "__main__":
    main()
