"""The ACPC dealer's logs: a ``STATE`` line for each hand, and a ``SCORE`` line of totals."""

import math
import re
from collections import defaultdict
from typing import TextIO

from arena.files.reading import content_lines
from arena.formats.acpc_notation import CHIPS, cards_text
from arena.formats.base import Format, Reader, Writer
from arena.formats.collector import GameCollector, MissingRule, replayed_payoffs
from arena.formats.hands import UNKNOWN, HandBuilder, poker_rules, read_cards
from arena.games.poker.betting import ACTIONS, Betting
from arena.games.poker.rules import Poker
from protocol.errors import ArenaError
from protocol.records import GameSpec, Run, SetRecord

COMMENTS = "#;"
TOLERANCE = 1e-4
"""The dealer prints six decimals."""
HEADER = re.compile(r"^\s*#\s*name/game/hands/seed\s+\S+\s+(\S+)", re.I | re.M)
LEGS = re.compile(r"^\s*#\s*hands in a set:\s*([1-9][0-9]?)\s*$", re.I | re.M)
"""Our own comment, since the format has no sets."""


class AcpcWriter(Writer):
    def __init__(self, run: Run, file: TextIO) -> None:
        super().__init__(run, file)
        game = run.summary["game"]
        self._game = poker_rules(game, "an ACPC log", CHIPS, "phh for omaha8")
        self._chips = CHIPS[game]
        self.names = [re.sub(r"\W+", "_", name) or "_" for name in self.names]
        if len(set(self.names)) < len(self.names):
            self.names = [f"{name}_{number}" for number, name in enumerate(self.names, start=1)]
        self._totals = [0.0] * len(self.names)
        self._hands = 0
        games, rules = run.summary["games"], f"{game}.limit.{len(self.names)}p.game"
        file.write(f"# name/game/hands/seed match{run.id} {rules} {games} 0\n")
        file.write(f"# hands in a set: {games // (run.summary['sets'] or 1) or 1}\n")

    def write(self, record: SetRecord) -> None:
        for leg in record.legs:
            betting = Betting(self._game.stakes, len(leg.seats))
            for action in leg.actions:
                betting.bet(action)
            cards = cards_text(self._game, leg.deal["hole"], leg.deal["board"], betting.round)
            names = "|".join(self.names[entrant] for entrant in leg.seats)
            values = self._values(leg.payoffs)
            self.file.write(f"STATE:{self._hands}:{betting.text}:{cards}:{values}:{names}\n")
            self._hands += 1
            for entrant, payoff in zip(leg.seats, leg.payoffs):
                self._totals[entrant] += payoff

    def finish(self) -> None:
        self.file.write(f"SCORE:{self._values(self._totals)}:{'|'.join(self.names)}\n")

    def _values(self, payoffs: list[float]) -> str:
        chips = [round(payoff * self._chips, 6) + 0.0 for payoff in payoffs]
        return "|".join(f"{value:.6f}".rstrip("0").rstrip(".") for value in chips)


def read_acpc(text: str, games: GameCollector) -> None:
    """Collect a log's hands, and check its totals. Several logs may follow one another."""
    lines = [
        (number, [field.strip() for field in line.split(":")])
        for number, line in content_lines(text, COMMENTS)
    ]
    name = _name_game(text, [fields for _, fields in lines if len(fields) == 6])
    legs = int(found[1]) if (found := LEGS.search(text)) else 1
    totals: defaultdict[str, float] = defaultdict(float)
    hands = 0
    for number, (kind, *fields) in lines:
        with games.at(f"line {number}"):
            if kind.upper() == "STATE" and len(fields) == 5:
                hands += 1
                values = _read_values(*fields[3:])
                for player, value in values:
                    totals[player] += value
                _read_hand(name, fields[1], fields[2], values, (hands - 1) // legs, games)
            elif kind.upper() == "SCORE" and len(fields) == 2:
                _check_score(_read_values(*fields), totals, hands)
                totals.clear()
            else:
                raise ArenaError("expected STATE:hand:betting:cards:payoffs:names.")


def _name_game(text: str, states: list[list[str]]) -> str:
    """A log need not name its game, but the cards and the betting tell."""
    if any(len(re.split(r"[|/]", state[3])[0].strip()) > 2 for state in states):
        return "holdem"
    named = found[1].lower() if (found := HEADER.search(text)) else ""
    seen = " ".join(state[2] + ":" + state[3] for state in states).lower()
    # Kuhn has no second round, no hearts and no second raise.
    return "leduc" if "leduc" in named or re.search(r"/|h|rr", seen) else "kuhn"


def _read_values(values: str, names: str) -> list[tuple[str, float]]:
    try:
        numbers = [float(value) for value in values.split("|")]
    except ValueError:
        numbers = [math.nan]
    players = [name.strip() for name in names.split("|")]
    if len(numbers) != len(players) or not all(map(math.isfinite, numbers)):
        raise ArenaError(f"{values!r} must be a number for each of {names!r}.")
    return list(zip(players, numbers))


def _read_hand(
    name: str,
    bets: str,
    cards: str,
    values: list[tuple[str, float]],
    number: int,
    games: GameCollector,
) -> None:
    bets = bets.lower().replace(" ", "")
    if not re.fullmatch(r"([fc/]|r[0-9]*)*", bets):
        raise ArenaError(f"cannot read the betting {bets!r}. It is made of f, c, r and /.")
    if re.search("[0-9]", bets):
        raise MissingRule("no-limit betting")
    game = games.rules(GameSpec(name))
    assert isinstance(game, Poker)
    hand = HandBuilder(game, len(values))
    for letter in bets.replace("/", ""):
        hand.act(ACTIONS[letter])
    if hand.betting.text != bets:
        raise ArenaError(f"the rounds of {bets!r} do not fit: they would be {hand.betting.text!r}.")
    holes, *streets = cards.replace(" ", "").split("/")
    record = hand.finish(
        [read_cards(hole) or [UNKNOWN] * game.hole_size for hole in holes.split("|")],
        read_cards("".join(streets)),
    )
    record.payoffs = replayed_payoffs(game, record)
    for (player, value), payoff in zip(values, record.payoffs):
        due = payoff * CHIPS[name]
        if abs(value - due) > TOLERANCE:
            raise ArenaError(f"it gives {player} {value:g}, but the rules of {name} give {due:g}.")
    games.keep(number, [player for player, _ in values], record)


def _check_score(score: list[tuple[str, float]], totals: dict[str, float], hands: int) -> None:
    for player in dict(score):
        stated = sum(value for name, value in score if name == player)
        if abs(stated - totals.get(player, 0.0)) > TOLERANCE * (1 + hands / 100):
            raise ArenaError(
                f"the SCORE of {player} is {stated:.10g}, but its hands add up to "
                f"{totals.get(player, 0.0):.10g}. If hands were cut on purpose, delete this line."
            )


FORMAT = Format(AcpcWriter, Reader("an ACPC log", re.compile(r"(?i)(STATE|SCORE)\s*:"), read_acpc))
