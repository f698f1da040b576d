"""Reading a tournament's file or folder, and refusing a wrong one before any game is played."""

import math
import re
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any, TypedDict, TypeVar, get_args

from msgspec import Meta

from arena import plugins
from arena.conditions.declared import Conditions
from arena.conditions.keywords import Count, Switch, Text, declared, with_defaults
from arena.conditions.match_spec import match_spec
from arena.files.reading import user_path
from arena.processes.traits import stateless_among
from arena.runs.keywords import MATCH_GAMES, TournamentKeys
from arena.runs.tournament.document import TomlDocument, plain_key
from arena.runs.tournament.folder import Found, check_game_is_apart, find_entrants, is_pattern
from arena.runs.tournament.plan import Aim, Entry, Format, Tournament
from arena.sources.games import GivenGame, load_game
from arena.sources.parsing import PYTHON_FILE, parse_bot, parse_referee, prefixes
from arena.sources.spec import GivenBot
from arena.sources.version import digest_of
from protocol.errors import ArenaError, printable, suggest
from protocol.records import GameSpec, Pairing

VERSION = 1
MAX_BOTS = 500
MAX_MATCHES = 20_000
MAX_NAME = 100
FORMAT_OF_KEY = {
    "rounds": "swiss",
    "challengers": "gauntlet",
    **dict.fromkeys(("aim", "retire", "follow"), "league"),
}
T = TypeVar("T", bound=str)


class OwnKeys(TypedDict, total=False):
    game: Annotated[str, Meta(description='a game from `arena list`, as in game = "leduc"')]
    bots: Annotated[
        list[Any] | dict[str, Any],
        Meta(description='a [bots] table with a line for each bot, as in alice = "alice.py"'),
    ]
    version: Count
    name: Text
    pairing: Text


class FileKeys(TournamentKeys, Conditions, OwnKeys, total=False):  # type: ignore[misc]
    """The keys of the file. It gives its game only as text, and its pairing in any spelling."""


class Listing(TypedDict, total=False):
    """The keys of one bot."""

    bot: Annotated[str, Meta(description='a bot as on the command line, as in bot = "alice.py"')]
    name: Text
    isolate: Switch


def read_tournament_file(
    path: Path | None,
    flags: Mapping[str, Any] = {},
    *,
    added: Mapping[str, GivenBot] = {},
    typed_in: Path | None = None,
    game_class: "GivenGame | None" = None,
    pinned: Mapping[str, str] = {},
) -> Tournament:
    """Return the tournament of a file or folder, with any further bots, or of those alone.

    ``flags`` override a file's keys, and their paths start from ``typed_in``.
    """
    flags = {key: value for key, value in flags.items() if value is not None}
    if path is None:
        if "game" not in flags or not added:
            raise ArenaError("without a file or folder, give both bots= and game=.")
        # It is recognised by its name, or else by those of its bots.
        flags["name"] = flags.get("name") or f"bots-{digest_of([], sorted(added))[:6]}"
        is_folder, path, home = False, Path(flags["name"]), Path.cwd().resolve()
        file, place = TomlDocument(path, text=""), home / f"<{digest_of([], flags['name'])}>"
    elif is_folder := user_path(path).is_dir():
        if "game" not in flags:
            raise ArenaError(f"{path} is a folder of bots, so say what they play: --game GAME.")
        file, flags = TomlDocument(path, text=""), {**flags, "bots": ["*"]}
        home = place = user_path(path).resolve()
    else:
        file, home = TomlDocument(path), user_path(path).absolute().parent.resolve()
        place = home / path.name
    version = next((value for key, value in file.table.items() if key.lower() == "version"), 0)
    if isinstance(version, int) and version > VERSION:
        raise ArenaError(
            f"{path} is in version {version} of the tournament format, but this release reads "
            f"only up to {VERSION}. Upgrade duplicate-arena."
        )
    given = file.read({k: v for k, v in file.table.items() if plain_key(k) not in flags}, FileKeys)
    keys: Any = with_defaults(TournamentKeys, given | flags)
    if not keys["game"]:
        raise file.error("game", "'game' is missing. Give one from `arena list`.")
    form: Format = _choice(file, "format", keys["format"], get_args(Format))
    if "pairing" in keys:
        keys["pairing"] = _choice(file, "pairing", keys["pairing"], get_args(Pairing))
    game_folder, listings = typed_in if "game" in flags else home, list(_listings(file, keys))
    patterns = [each["bot"] for each in listings if is_pattern(each["bot"], home)]
    if patterns and keys.get("sandbox") is None:  # Whatever is put in a folder gets run.
        keys["sandbox"] = True
    with file.at("game"):
        if found := PYTHON_FILE.fullmatch(keys["game"]):
            source = Path(game_folder or "", user_path(found[1])).resolve()
            for pattern in patterns:
                check_game_is_apart(source, pattern, home)
        spec = load_game(game_class or _lower_name(keys["game"]), game_folder)
    game = plugins.make_game(spec)
    for key, only in FORMAT_OF_KEY.items():
        if keys.get(key) and form != only:
            raise file.error(key, f'{key} is only for format = "{only}".')
    listed = _listed(file, listings, spec, home, pinned, may_be_empty=bool(keys.get("follow")))
    for name, bot in added.items():
        _check_name(name, listed)
        listed[name] = Found(name, parse_bot(bot, Path.cwd(), spec), None), None
    with file.at("seats", "seats: "):
        seats, *_ = sizes = _sizes(keys["seats"] or max(2, game.players[0]), form)
        for size in sizes:
            match_spec(spec, size, 1, {"pairing": keys.get("pairing")})
    for key in (key for key in given if key in declared(Conditions)):
        with file.at(key, f"{key}: " if key == "luck_adjust" else ""):
            match_spec(spec, seats, 1, {key: keys[key]})
    with file.at("clock"):
        games = 1 if form == "league" else keys["games"] or MATCH_GAMES
        match, *_ = [match_spec(spec, size, games, keys) for size in sizes]
    challengers = (
        _challengers(file, keys["challengers"], list(listed)) if form == "gauntlet" else []
    )
    rounds = keys["rounds"] or max(1, math.ceil(math.log2(len(listed) or 1)))
    _check_size(file, form, len(listed), len(challengers), seats, rounds)
    aim: Aim = _choice(file, "aim", keys["aim"] or "ranking", get_args(Aim))
    retired = _texts(keys["retire"])
    trusted = stateless_among({x.bot.target for x, _ in listed.values() if x.bot.is_trusted})
    entries = {}
    for (name, bot, fault), wish in listed.values():
        stateless = bot.is_trusted and bot.target in trusted
        # Unless told, a bot that may remember hidden cards is isolated.
        wishes = flags.get("isolate"), wish, given.get("isolate"), game.hidden and not stateless
        isolate = next(each for each in wishes if each is not None)
        entries[name] = Entry(name, bot, stateless, isolate, fault, set(wishes[:-1]) == {None})
    name = keys.get("name") or (place.name if is_folder else place.stem)
    referee = parse_referee(_lower_name(keys["game"]), game_folder)
    with file.at("anchor"):
        anchor = _anchor(
            keys["anchor"], list(entries), in_elo=game.win_loss and (seats == 2 or form == "league")
        )
    return Tournament(
        place,
        name,
        form,
        entries,
        challengers,
        rounds,
        match,
        keys,
        referee,
        anchor,
        sizes,
        aim,
        retired,
    )


def _sizes(seats: int | str | list[int], form: Format) -> list[int]:
    """Read the sizes of the tables.

    >>> _sizes("2 - 4; 6", "league")
    [2, 3, 4, 6]
    """
    text, sizes = ",".join(map(str, seats)) if isinstance(seats, list) else str(seats), set[int]()
    for part in re.split(r"[,;\s]+", re.sub(r"\s*[-\N{EN DASH}]\s*", "-", text.strip())):
        if not (found := re.fullmatch(r"([0-9]{1,3})(?:-([0-9]{1,3}))?", part)):
            raise ArenaError(f"give a number, or several as in 2-4, not {printable(text, 40)!r}.")
        low, high = sorted(int(end) for end in (found[1], found[2] or found[1]))
        sizes.update(range(low, high + 1))
    if len(sizes) > 1 and form != "league":
        raise ArenaError('only format = "league" mixes sizes of table.')
    return sorted(sizes)


def _anchor(text: str | None, names: list[str], *, in_elo: bool) -> tuple[str, float] | None:
    if text is None:
        return None
    if not in_elo:
        raise ArenaError("an anchor fixes a bot's Elo, which only a win/loss game of two has.")
    if not (found := re.fullmatch(r"\s*(.+?)\s*=\s*([+-]?\d{1,6}(?:\.\d*)?)\s*", text)):
        raise ArenaError(f"write the anchor as NAME=ELO, as in {names[0]}=2800.")
    if found[1] not in names:
        hint = suggest(found[1], names)
        raise ArenaError(f"the anchor {printable(found[1])!r} is not a bot. {hint}")
    return found[1], float(found[2])


def _choice(file: TomlDocument, key: str, text: str, choices: tuple[T, ...]) -> T:
    word = "-".join(text.lower().replace("_", " ").split())
    for choice in choices:
        if choice == word:
            return choice
    message = f"{key} cannot be {printable(text, 60)!r}. {suggest(word, choices)}"
    raise file.error(key, message)


def _lower_name(text: str) -> str:
    """Accept any letter case in a built-in name or a prefix, and leave a path as it is."""
    name, colon, rest = text.strip().partition(":")
    known = name.strip().lower() in {
        *plugins.installed("game"),
        *plugins.installed("bot"),
        *prefixes(),
    }
    return (name.strip().lower() if known else name) + colon + rest


def _listings(file: TomlDocument, keys: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    """Yield the keys of each bot, however the file lists them."""
    bots = keys.get("bots", {})
    if len(bots) > MAX_BOTS:
        raise file.error("bots", f"bots may list up to {MAX_BOTS} bots, not {len(bots):,}.")
    for name, item in bots.items() if isinstance(bots, dict) else (("", item) for item in bots):
        table = item if isinstance(item, dict) else {"bot": item}
        own = set(map(plain_key, table))
        # TOML puts whatever follows a table's heading into that table.
        for key in ({plain_key(name)} | own - declared(Listing).keys()) & declared(FileKeys).keys():
            raise file.error(
                key, f"{key!r} is a setting of the tournament, so it must stand above the bots."
            )
        if name and (dotted := [key for key in own if key[:1].isdigit()]):
            raise file.error(name, f'put a name with a dot in quotes: "{name}.{dotted[0]}".')
        if not isinstance(item, str | dict) or "bot" not in (listing := file.read(table, Listing)):
            raise file.error(name, f'bot {name!r} must be text in quotes, such as "alice.py".')
        yield listing | {"name": listing.get("name") or name.strip()}


def _listed(
    file: TomlDocument,
    listings: list[dict[str, Any]],
    game: GameSpec,
    home: Path,
    pinned: Mapping[str, str],
    *,
    may_be_empty: bool,
) -> dict[str, tuple[Found, bool | None]]:
    """Return each bot by name, with its own wish to be isolated."""
    listed: dict[str, tuple[Found, bool | None]] = {}
    for listing in listings:
        text, word = _lower_name(listing["bot"]), listing["name"] or listing["bot"]
        with file.at(word, "" if is_pattern(text, home) else f"bot {word!r}: "):
            if is_pattern(text, home):
                found = find_entrants(text, home, game, may_be_empty)
            else:
                spec = parse_bot(pinned.get(text, text), home, game)
                spec.typed = spec.typed and text
                found = [Found(listing["name"] or spec.label, spec, None)]
        for each in found:
            with file.at(word):
                _check_name(each.name, listed)
            listed[each.name] = each, listing.get("isolate")
    return listed


def _check_name(name: str, taken: Collection[str]) -> None:
    if name in taken:
        raise ArenaError(f"bot {printable(name)!r} is listed twice.")
    if not name.isprintable() or len(name) > MAX_NAME:
        raise ArenaError(
            f"bot {printable(name, 40)!r} needs a printable name of up to {MAX_NAME} letters."
        )


def _texts(given: str | list[str] | None) -> list[str]:
    return [text.strip() for text in ([given] if isinstance(given, str) else given or [])]


def _challengers(file: TomlDocument, given: str | list[str] | None, names: list[str]) -> list[str]:
    wanted = _texts(given)
    for name in wanted:
        if name not in names:
            hint = suggest(name, names)
            raise file.error(
                "challengers", f"the challenger {printable(name)!r} is not a bot. {hint}"
            )
    return [name for name in names if name in wanted] or names[:1]


def _check_size(
    file: TomlDocument, form: Format, bots: int, challengers: int, seats: int, rounds: int
) -> None:
    if form == "league" and bots <= MAX_BOTS:  # More may come, and earlier versions play too.
        return
    if not seats <= bots <= MAX_BOTS:
        needs = "bots must list" if file.table else "a tournament needs"
        raise file.error("bots", f"{needs} from {seats} to {MAX_BOTS} bots, not {bots}.")
    if form == "gauntlet" and bots - challengers < seats - 1:
        raise file.error("bots", f"a gauntlet needs {seats - 1} bot(s) beside its challengers.")
    if form == "swiss" and rounds > bots:
        raise file.error("rounds", f"rounds must be at most {bots}, as the bots are.")
    matches = {
        "round-robin": math.comb(bots, seats),
        "gauntlet": challengers * math.comb(bots - challengers, seats - 1),
        "swiss": rounds * (bots // seats),
        "knockout": bots,
    }[form]
    if matches > MAX_MATCHES:
        raise file.error(
            "format",
            f"this {form} takes {matches:,} matches, and the limit is {MAX_MATCHES:,}. "
            'Fewer bots or seats would work, or format = "league".',
        )
