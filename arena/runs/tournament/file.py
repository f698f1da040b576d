"""Reading a tournament's file or folder, and refusing a wrong one before any game is played."""

import math
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any, TypeVar, get_args

from msgspec import Meta, Struct

from arena import plugins
from arena.conditions.adjudication import read_adjudication
from arena.conditions.clocks import read_clock
from arena.conditions.pairing import check_match, legs, sets_for
from arena.files.reading import user_path
from arena.runs.arguments import ClockText, Count, Margin, Rule, Seconds, Seed, Switch, Text
from arena.runs.defaults import MARGIN, MATCH_GAMES
from arena.runs.tournament.document import TomlDocument
from arena.runs.tournament.folder import Found, check_game_is_apart, find_entrants, is_pattern
from arena.runs.tournament.plan import Format, Listed, TournamentPlan, make_entries
from arena.sources.games import GivenGame, load_game
from arena.sources.referee_spec import read_bot, read_referee
from arena.sources.spec import PYTHON_FILE, GivenBot, prefixes
from protocol.errors import ArenaError, printable, suggest
from protocol.records import Entrant, GameSpec, MatchSpec, Pairing

VERSION = 1
MAX_BOTS = 500
MAX_MATCHES = 20_000
MAX_NAME = 100
T = TypeVar("T", bound=str)


class FileKeys(Struct):
    """The keys of the file. A default of zero means that the key was not given."""

    game: Annotated[str, Meta(description='a game from `arena list`, as in game = "leduc"')]
    bots: Annotated[
        list[Any] | dict[str, Any],
        Meta(description='a [bots] table with a line for each bot, as in alice = "alice.py"'),
    ] = {}
    version: Count = VERSION
    name: Text = ""
    format: Text = "round-robin"
    games: Count = MATCH_GAMES
    seats: Count = 0
    rounds: Count = 0
    challengers: Annotated[list[str] | str, Meta(description="a list of bots' names")] = []
    pairing: Text = "duplicate"
    seed: Seed = None
    luck_adjust: Switch = False
    isolate: Switch = None
    clock: ClockText = None
    move_time: Seconds = 0.0
    margin: Margin = MARGIN
    timeout: Seconds = 0.0
    resign: Rule = None
    draw: Rule = None
    max_moves: Count = 0


class Listing(Struct):
    """The keys of one bot."""

    bot: Annotated[str, Meta(description='a bot as on the command line, as in bot = "alice.py"')]
    name: Text = ""
    isolate: Switch = None


def read_plan(
    path: Path,
    *,
    isolate: bool | None = None,
    added: Mapping[str, GivenBot] | None = None,
    flags: Mapping[str, Any] = {},
    typed_in: Path | None = None,
    game_class: "GivenGame | None" = None,
) -> TournamentPlan:
    """Return the tournament of a file or folder, with any further bots.

    ``isolate`` and ``flags`` override a file's keys. The paths in flags start from ``typed_in``.
    """
    if is_folder := user_path(path).is_dir():
        if "game" not in flags:
            raise ArenaError(f"{path} is a folder of bots, so say what they play: --game GAME.")
        file, flags = TomlDocument(path, text=""), {**flags, "bots": ["*"]}
        home = place = user_path(path).resolve()
    else:
        file, home = TomlDocument(path), user_path(path).absolute().parent.resolve()
        place = home / path.name
    file.override(flags)
    version = next((value for key, value in file.table.items() if key.lower() == "version"), 0)
    if isinstance(version, int) and version > VERSION:
        raise ArenaError(
            f"{path} is in version {version} of the tournament format, but this release reads "
            f"only up to {VERSION}. Upgrade duplicate-arena."
        )
    settings = file.read(file.table, FileKeys)
    form: Format = _choice(file, "format", settings.format, get_args(Format))
    pairing: Pairing = _choice(file, "pairing", settings.pairing, get_args(Pairing))
    game_folder = typed_in if "game" in flags else home
    _check_game_file(file, settings, game_folder, home)
    with file.at(file.find("game")):
        spec = load_game(game_class or _lower_name(settings.game), game_folder)
    game = plugins.make_game(spec)
    listed = _listed(file, settings, spec, isolate, home)
    for name, bot in (added or {}).items():
        _check_name(name, listed)
        wish = settings.isolate if isolate is None else isolate
        listed[name] = Listed(read_bot(bot, spec, Path.cwd()), wish)
    seats = settings.seats or max(2, game.players[0])
    with file.at(file.find("seats"), "seats: "):
        legs(game, "none", seats)
    with file.at(file.find("pairing")):
        sets = sets_for(settings.games, game, pairing, seats)
    luck_adjust = bool(settings.luck_adjust)
    with file.at(file.find("luck_adjust"), "luck_adjust: "):
        table = [Entrant("")] * seats
        check_match(MatchSpec(spec, table, sets, pairing=pairing, luck_adjust=luck_adjust), game)
    with file.at(file.find("resign")):
        read_adjudication(settings.resign, None, None)
    with file.at(file.find("draw")):
        adjudication = read_adjudication(settings.resign, settings.draw, settings.max_moves or None)
    with file.at(file.find("clock")):
        clock = read_clock(settings.clock, settings.move_time or None, settings.margin)

    challengers = _challengers(file, settings, form, list(listed))
    rounds = settings.rounds or max(1, math.ceil(math.log2(len(listed) or 1)))
    if settings.rounds and form != "swiss":
        raise file.error(file.find("rounds"), 'rounds is only for format = "swiss".')
    _check_size(file, form, len(listed), len(challengers), seats, rounds)
    return TournamentPlan(
        path=place,
        name=settings.name or (place.name if is_folder else place.stem),
        game=spec,
        format=form,
        entries=make_entries(listed, game.hidden),
        challengers=challengers,
        rounds=rounds,
        seats=seats,
        sets=sets,
        pairing=pairing,
        seed=None if settings.seed is None else str(settings.seed),
        luck_adjust=luck_adjust,
        clock=clock,
        adjudication=adjudication,
        timeout=settings.timeout or None,
        referee=read_referee(_lower_name(settings.game), game_folder),
    )


def _choice(file: TomlDocument, key: str, text: str, choices: tuple[T, ...]) -> T:
    word = "-".join(text.lower().replace("_", " ").split())
    for choice in choices:
        if choice == word:
            return choice
    message = f"{key} cannot be {printable(text, 60)!r}. {suggest(word, choices)}"
    raise file.error(file.find(key), message)


def _lower_name(text: str) -> str:
    """Accept any letter case in a built-in name or a prefix, and leave a path as it is."""
    name, colon, rest = text.strip().partition(":")
    known = name.strip().lower() in {
        *plugins.installed("game"),
        *plugins.installed("bot"),
        *prefixes(),
    }
    return (name.strip().lower() if known else name) + colon + rest


def _check_game_file(
    file: TomlDocument, settings: FileKeys, game_folder: Path | None, home: Path
) -> None:
    if found := PYTHON_FILE.fullmatch(settings.game):
        game = Path(game_folder or "", user_path(found[1])).resolve()
        for _, listing in _listings(file, settings):
            if is_pattern(listing.bot, home):
                with file.at(file.find("game")):
                    check_game_is_apart(game, listing.bot, home)


def _listings(file: TomlDocument, settings: FileKeys) -> Iterator[tuple[int, Listing]]:
    """Yield each bot with its line, however the file lists them."""
    bots = settings.bots
    line = max(0, file.find("bots") - 1)
    if len(bots) > MAX_BOTS:
        raise file.error(line + 1, f"bots may list up to {MAX_BOTS} bots, not {len(bots):,}.")
    for name, item in bots.items() if isinstance(bots, dict) else (("", item) for item in bots):
        table = item if isinstance(item, dict) else {"bot": item}
        keys = {key.lower().replace("-", "_"): value for key, value in table.items()}
        word = name or keys.get("name") or keys.get("bot") or "bots"
        line = file.find(str(word).strip(), line) or line
        # TOML puts whatever follows a table's heading into that table.
        for key in [name.lower().replace("-", "_"), *(keys.keys() - Listing.__struct_fields__)]:
            if key in FileKeys.__struct_fields__:
                raise file.error(
                    file.find(key, max(0, line - 1)),
                    f"{key!r} is a setting of the tournament, so it must stand above the bots.",
                )
        if name and (dotted := [key for key in keys if key[:1].isdigit()]):
            raise file.error(line, f'put a name with a dot in quotes: "{name}.{dotted[0]}".')
        if not isinstance(item, str | dict):
            raise file.error(line, f'bot {word!r} must be text in quotes, such as "alice.py".')
        listing = file.read(table, Listing, max(0, line - 1))
        listing.name = listing.name or name.strip()
        yield line, listing


def _listed(
    file: TomlDocument, settings: FileKeys, game: GameSpec, isolate: bool | None, home: Path
) -> dict[str, Listed]:
    listed: dict[str, Listed] = {}
    for line, listing in _listings(file, settings):
        text = _lower_name(listing.bot)
        if is_pattern(text, home):
            with file.at(line):
                found = find_entrants(text, home, game)
        else:
            with file.at(line, f"bot {listing.name or text!r}: "):
                spec = read_bot(text, game, home)
            found = [Found(listing.name or spec.label, spec, None)]
        wishes = (isolate, listing.isolate, settings.isolate)
        wish = next((each for each in wishes if each is not None), None)
        for name, spec, fault in found:
            with file.at(line):
                _check_name(name, listed)
            listed[name] = Listed(spec, wish, fault)
    return listed


def _check_name(name: str, taken: Collection[str]) -> None:
    if name in taken:
        raise ArenaError(f"bot {printable(name)!r} is listed twice.")
    if not name.isprintable() or len(name) > MAX_NAME:
        raise ArenaError(
            f"bot {printable(name, 40)!r} needs a printable name of up to {MAX_NAME} letters."
        )


def _challengers(
    file: TomlDocument, settings: FileKeys, form: Format, names: list[str]
) -> list[str]:
    given, line = settings.challengers, file.find("challengers")
    if form != "gauntlet":
        if given:
            raise file.error(line, 'challengers is only for format = "gauntlet".')
        return []
    wanted = [name.strip() for name in ([given] if isinstance(given, str) else given)]
    for name in wanted:
        if name not in names:
            hint = suggest(name, names)
            raise file.error(line, f"the challenger {printable(name)!r} is not a bot. {hint}")
    return [name for name in names if name in wanted] or names[:1]


def _check_size(
    file: TomlDocument, form: Format, bots: int, challengers: int, seats: int, rounds: int
) -> None:
    line = file.find("bots")
    if not seats <= bots <= MAX_BOTS:
        needs = "bots must list" if line else "a tournament needs"
        raise file.error(line, f"{needs} from {seats} to {MAX_BOTS} bots, not {bots}.")
    if form == "gauntlet" and bots - challengers < seats - 1:
        raise file.error(line, f"a gauntlet needs {seats - 1} bot(s) beside its challengers.")
    if form == "swiss" and rounds > bots:
        raise file.error(file.find("rounds"), f"rounds must be at most {bots}, as the bots are.")
    matches = {
        "round-robin": math.comb(bots, seats),
        "gauntlet": challengers * math.comb(bots - challengers, seats - 1),
        "swiss": rounds * (bots // seats),
        "knockout": bots,
    }[form]
    if matches > MAX_MATCHES:
        raise file.error(
            file.find("format") or line,
            f"this {form} takes {matches:,} matches, and the limit is {MAX_MATCHES:,}. "
            'Fewer bots or seats would work, or format = "swiss" with few rounds.',
        )
