"""JSON lines: a game a line, for any game."""

import json
from typing import Any, TextIO

import msgspec

from arena.files.reading import content_lines
from arena.formats.base import Writer
from arena.formats.collector import GameCollector, Unreadable, check_record, doubting_deal
from arena.games.actions import IllegalAction
from arena.games.base import Game
from protocol.errors import ArenaError
from protocol.records import GameRecord, GameSpec, Json, Run, SetRecord


class JsonLinesWriter(Writer):
    """Every line names the game. Its options may be bulky, so only the first line has them."""

    def __init__(self, run: Run, file: TextIO) -> None:
        super().__init__(run, file)
        self._options: Json | None = run.game.options if run.game else {}

    def write(self, record: SetRecord) -> None:
        for leg in record.legs:
            fields: dict[str, Any] = msgspec.to_builtins(leg)
            bots = [self.names[entrant] for entrant in fields.pop("seats")]
            fields["payoffs"] = [int(each) if each.is_integer() else each for each in leg.payoffs]
            fields["game"] = self.summary.game
            if self._options is not None:
                fields["options"], self._options = self._options, None
                if self.run.game and self.run.game.version:
                    fields["version"] = self.run.game.version
            self.file.write(json.dumps({"set": record.number, "bots": bots, **fields}) + "\n")


class GameLabels(msgspec.Struct):
    """What a JSON line has beyond a game's record."""

    set: int
    bots: list[str]
    game: str | None = None
    options: Json | None = None
    version: str | None = None


def read_json_lines(text: str, games: GameCollector) -> None:
    """Collect each line's game. A game and its options hold until a line names others."""
    spec = games.given
    for number, source in content_lines(text):
        with games.at(f"line {number}"):
            try:
                fields = {k.lower(): v for k, v in msgspec.json.decode(source, type=Json).items()}
                line = msgspec.convert(fields, GameLabels, strict=False)
                seats = {"seats": list(range(len(line.bots)))}
                record = msgspec.convert(fields | seats, GameRecord, strict=False)
            except (msgspec.DecodeError, RecursionError) as error:
                raise Unreadable(f"{error}.") from None
            if line.game and (line.options is not None or not spec or spec.name != line.game):
                spec = GameSpec(line.game, line.options or {}, line.version)
            spec = spec or GameSpec(_guess_game(record))
            _check(games.rules(spec), record)
            games.keep(line.set, line.bots, record)


def _check(game: Game, record: GameRecord) -> None:
    """Check a game as it is written or, if that is illegal, with its actions in lower case."""
    with doubting_deal():
        game.check_deal(record.deal, len(record.seats))
    try:
        check_record(game, record)
    except IllegalAction as error:
        record.actions = [action.strip().lower() for action in record.actions]
        try:
            check_record(game, record)
        except IllegalAction:
            raise error from None


def _guess_game(record: GameRecord) -> str:
    """Tell the game of a line that does not name it, where the deal's shape can."""
    match record.deal:
        case {"hole": [list(hole), *_], "board": list(board)} if len(hole) in (1, 2, 4):
            return {1: "leduc" if board else "kuhn", 2: "holdem", 4: "omaha8"}[len(hole)]
        case {"opening": _}:
            return "loa"
    raise ArenaError('it does not name its game. Add one, as in "game": "campaign".')
