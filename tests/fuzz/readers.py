"""Every reader of outside input, with valid samples for ``tests.fuzz.damage`` to damage.

None starts a program or opens a connection. What would be sent to an arena is also encoded.
"""

import asyncio
import io
from collections.abc import Callable
from contextlib import redirect_stdout
from pathlib import Path
from random import Random
from types import SimpleNamespace
from typing import Any, NamedTuple

from arena.bridges.acpc.bridge import Acpc
from arena.bridges.parameters import given_parameters
from arena.bridges.stdio import read_answer
from arena.bridges.uci.options import read_options
from arena.bridges.uci.search import search_note
from arena.conditions.adjudication import read_adjudication
from arena.conditions.clocks import read_clock
from arena.execution.referee_program.output import read_outcome
from arena.formats.paramfile import read_values
from arena.games.external import ExternalGame
from arena.host import frames
from arena.host.access import read_tokens
from arena.plugins import make_game
from arena.runs.tournament.file import read_tournament_file
from arena.sources.commands import fill_bot_command
from arena.sources.games import command_of, load_game
from arena.sources.parsing import parse_bot, parse_referee
from arena.spectate.mqtt.broker import read_broker
from bots.learning import policy_file
from protocol.params import Param
from protocol.records import GameSpec
from protocol.transport import client_settings, encode
from protocol.turns import Turn
from tui.commands.transcript import print_games
from tui.sources.file import FILE_RUN, FileMirror
from tuner.selection import choose_space, read_declarations

FIXTURES = Path(__file__).resolve().parents[1] / "fixtures"
DECLARED = {
    "fold": Param(0.5, low=0, high=1),
    "depth": Param(3, low=1, high=9, integer=True),
    "rate": Param(0.01, low=1e-6, high=1, log=True),
    "weights": Param([0.0, 0.0, 0.0], low=-1, high=1),
    "style": Param("tight", choices=["tight", "loose"]),
}


class Reader(NamedTuple):
    read: Callable[[bytes], object]
    samples: list[bytes]


def of_bytes(read: Callable[[bytes], object], *samples: str) -> Reader:
    return Reader(read, [sample.encode() for sample in samples])


def of_file(read: Callable[[Path], object], *samples: str) -> Reader:
    def save_and_read(data: bytes) -> object:
        Path("input").write_bytes(data)
        return read(Path("input"))

    return of_bytes(save_and_read, *samples)


def of_text(read: Callable[[str], object], *samples: str) -> Reader:
    return of_bytes(lambda data: read(data.decode(errors="replace")), *samples)


def of_argument(read: Callable[[str], object], *samples: str) -> Reader:
    """No command line can hold a zero byte."""
    return of_text(lambda text: read(text.replace("\0", "")), *samples)


def fixtures(*patterns: str) -> list[str]:
    paths = (path for pattern in patterns for path in sorted(FIXTURES.glob(pattern)))
    return [path.read_text(encoding="utf-8") for path in paths]


def game_with(option: str) -> Callable[[Path], object]:
    return lambda path: encode(load_game(f"{option}={path}"))


def values(path: Path) -> None:
    encode(read_values(path, DECLARED))


def undeclared_values(path: Path) -> None:
    encode(given_parameters({}, {"params": str(path)}))


def space(path: Path) -> None:
    chosen = choose_space("bot", DECLARED, {}, file=path)
    encode(chosen.params(chosen.start))


def declarations(path: Path) -> None:
    encode(read_declarations(path))


def games(path: Path) -> None:
    """Do as ``arena replay FILE`` does off a terminal."""
    mirror = FileMirror(path, None)
    with redirect_stdout(io.StringIO()):
        asyncio.run(print_games(mirror, mirror.runs[FILE_RUN], 0, None, as_json=False))


def game(text: str) -> None:
    encode(spec := load_game(text))
    rules = make_game(spec)
    rules.start(rules.deal(Random(0), rules.players[0]), rules.players[0])


def referee_output(text: str) -> None:
    encode(read_outcome(text, ExternalGame(), 2))
    encode(read_outcome(text, ExternalGame("margin"), 2))


def referee_command(text: str) -> None:
    if referee := parse_referee(text):
        command = command_of(referee)
        command.fill(7, ["bot"] * (command.seats or 2))


def refereed_bot(text: str) -> None:
    bot = parse_bot(text, game=GameSpec("referee"))
    fill_bot_command(bot.target, {"depth": 3, "w": [1, 2]})


def acpc_reply(text: str) -> None:
    bridge: Any = Acpc()
    bridge._setup = SimpleNamespace(log=len)
    turn = Turn(1, "nlhe", 0, 0, {}, ["call", "raise"], {}, 0, 0, ranges={"raise": [200, 900]})
    bridge._read_action(text, turn)


WEATHER_FACTORY = """{"depth": {"value": 4, "min_value": 1, "max_value": 9, "step": 1},
"fold": {"value": 0.25, "min_value": 0, "max_value": 1, "step": 0.1}}"""
DATA_FRAMES = (
    '"","name","value"\n"1","fold",0.25\n"2","depth",4\n"3","rate",1e-03\n',
    "sep=;\nfold;depth\n0,25;4\n",
)
RANGES = (
    *fixtures("params/ranges-1.*"),
    WEATHER_FACTORY,
    "name,type,start,low,high,c_end\nfold,float,0.5,0,1,0.1\ndepth,int,4,1,9,1\n",
    'style = {choices = ["tight", "loose"]}\nrate = {low = 0.001, high = 0.1, log = true}\n'
    "weights = {start = [0, 0.5, 0], low = -1, high = 1}\n",
)
LOA_MOVES = ("b1-b3 h2-f2 c1-c3 a7-c7 d1-d3\n", '"","x"\n"1","1. B1B3 h2f2 2. c1xa3 h3f1 d1d3"\n')
FEN = "r1bqkbnr/pppp1ppp/2n5/4p3/4P3/5N2/PPPP1PPP/RNBQKB1R w KQkq -"
SCHEDULE = """{"type": "schedule", "ref": 1, "match": {"game": {"name": "leduc"}, "sets": 9,
"bots": [{"bot": "a", "params": {"x": 1}}, {"bot": "b"}], "clock": {"base": 10}}}"""

READERS = {
    "toml-values": of_file(values, *fixtures("params/values-1.toml")),
    "row-values": of_file(values, *fixtures("params/values-1.txt"), *DATA_FRAMES),
    "json-values": of_file(values, WEATHER_FACTORY, '{"weights": [0, 1, 0], "style": "loose"}'),
    "undeclared-values": of_file(
        undeclared_values, *fixtures("params/values-1.*"), WEATHER_FACTORY
    ),
    "ranges": of_file(space, *RANGES),
    "declarations": of_file(declarations, *RANGES),
    "tournament": of_file(
        read_tournament_file, *fixtures("tournament-1.toml", "samples/swiss.toml")
    ),
    "tokens": of_file(read_tokens, f"# role, hash, name\nbot {'5e' * 32} alice\n"),
    "policy": of_file(policy_file.load, *fixtures("policy-v1-*.json")),
    "matrix": of_file(
        game_with("matrix:file"),
        ",rock,paper\nrock,0,-1\npaper,1/3,0.5\n",
        "A title\n1,5;-2\n0;3\n",
        '"V1" "V2"\n"1" 4 -2\n"2" 0 3\n',
    ),
    "loa-book": of_file(game_with("loa:openings"), *LOA_MOVES, '{"actions": ["b1-b3", "h2-f2"]}'),
    "loa-games": of_file(game_with("loa-moves:games"), *LOA_MOVES),
    "epd-book": of_file(game_with("chess:openings"), f"{FEN} 2 3\n", f"{FEN} hmvc 2; fmvn 3;\n"),
    "pgn-book": of_file(game_with("chess:plies=2,openings"), *fixtures("samples/*.pgn")),
    "pgn": of_file(games, *fixtures("samples/*.pgn")),
    "acpc-log": of_file(games, *fixtures("samples/*.acpc")),
    "phh": of_file(games, *fixtures("samples/*.phh")),
    "jsonl": of_file(games, *"".join(fixtures("samples/*.jsonl")).splitlines()),
    "referee-output": of_text(
        referee_output,
        'a log\n{"ranks": [0, 1], "scores": [12, 3.5], "errors": [0, 0]}\n',
        '[{"scores": [1, 2]}, {"scores": [4, 2], "errors": [false, true]}]',
        "12\n-1\n",
    ),
    "uci-options": of_text(
        lambda text: encode([each.param for each in read_options(text.split("\n")).values()]),
        "option name Threads type spin default 2 min 1 max 64\n"
        "option name King Safety type spin default 100 min 0 max 400\n"
        "option name Style type combo default Solid var Solid var Risky\n"
        "option name OwnBook type check default true\noption name Cpuct type string default 1.5\n",
    ),
    "uci-info": of_text(
        lambda text: encode(search_note(text.split("\n"))),
        "info depth 9 seldepth 12 multipv 1 score cp 31 nodes 5123 pv e2e4 e7e5\nbestmove e2e4",
        "info depth 3 score mate -2 lowerbound\ninfo string score cp 1",
    ),
    "stdio-answer": of_text(
        lambda text: encode(read_answer(text or " ", 1)),
        '{"id": 1, "action": "call", "info": {"score": 3}, "policy": {"call": 0.5, "fold": 0.5}}',
        '"raise 250"',
    ),
    "acpc-reply": of_text(acpc_reply, "r250", "c"),
    "hello": of_bytes(
        frames.read_hello,
        """{"type": "hello", "version": 1, "name": "a", "batch": 8, "params": {"x": {"default": 1,
        "low": 0, "high": 9, "integer": true}, "y": {"default": "a", "choices": ["a", 2]}}}""",
    ),
    "answers": of_bytes(
        frames.read_answers,
        '{"type": "answers", "answers": [{"id": 1, "action": "call", "info": {"depth": 3}}]}',
    ),
    "request": of_bytes(frames.read_request, SCHEDULE),
    "bot": of_argument(
        lambda text: encode(parse_bot(text).short_name),
        "new=mia:nodes=500,params=a,b.toml",
        "uci:engine --uci:King Safety=120,depth=6",
        "stdio:python3 'my bot.py':learns=on",
    ),
    "game": of_argument(
        game,
        "nlhe:stack=50/100",
        "holdem:stack=20",
        "campaign:units=3,rounds=3",
        "loa:random_moves=2,max_moves=100",
        "chess:chess960=on,random_moves=4",
    ),
    "referee-command": of_argument(
        referee_command,
        "referee:java -jar r.jar -d seed={seed} {p1} {p2}:payoff=score,low=0",
        "referee:ref %DIR%/%P1% %DIR%/%P2%:dir=bots",
    ),
    "refereed-bot": of_argument(refereed_bot, "new=python3 b.py -d {depth} {w[1]} {{x}}:depth=3"),
    "clock": of_argument(lambda text: read_clock(text, None, 0.05), "40/60+0.1", "10"),
    "adjudication": of_argument(
        lambda text: read_adjudication(text, text, None), "movecount=3,score=400"
    ),
    "arena-address": of_argument(client_settings, "ws://127.0.0.1:8765", "wss://[::1]:8765/a"),
    "broker-address": of_argument(read_broker, "mqtt://user:word@127.0.0.1:1883/a/b"),
}
