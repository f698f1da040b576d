"""Beginning a tuning run: from the user's keywords to a plan."""

from contextlib import suppress
from difflib import get_close_matches
from typing import Unpack

from arena import plugins
from arena.conditions.keywords import checking, with_defaults
from arena.conditions.match_spec import match_spec
from arena.files.inputs import note_inputs
from arena.files.reading import read_text, user_path
from arena.formats.paramfile import read_settings
from arena.runs.sitting import begin
from arena.sources.games import GivenGame, load_game
from arena.sources.parsing import parse_bot
from arena.sources.spec import BotSpec, GivenBot
from protocol.errors import ArenaError
from protocol.params import constant
from protocol.records import GameSpec
from tuner.keywords import TuningKeywords
from tuner.plan import SELF, START, TuningPlan, usual_test_games
from tuner.result import TuningResult
from tuner.selection import read_declarations
from tuner.session import play


@checking
async def tune(game: GivenGame, bot: GivenBot, **keywords: Unpack[TuningKeywords]) -> TuningResult:
    """Tune a bot's parameters, and measure the gain on fresh deals.

    A bot is a class, or text as on the command line; ``opponent`` may be a list of them. The
    other keywords are the flags of ``arena tune``.
    """
    given, spec = with_defaults(TuningKeywords, keywords), load_game(game)
    rules, opponent = plugins.make_game(spec), given["opponent"]
    match = match_spec(spec, given["players"] or rules.players[0], 1, given)
    match.common_seeds = given["common_random"]
    if not match.common_seeds:  # A difference then says nothing about the deal.
        given["reuse"] = 0.0
    named = opponent if isinstance(opponent, list | tuple) else [opponent] if opponent else []
    pool = [_opponent(each, spec) for each in named] or [SELF if rules.win_loss else START]
    bots = [parse_bot(bot, game=spec), *(each for each in pool if isinstance(each, BotSpec))]
    given["opponent"] = [each if isinstance(each, str) else each.text for each in pool]
    plan = TuningPlan.begin(
        game,
        [each.text for each in bots],
        given,
        match=match,
        opponents=given["opponent"],
        test_games=given["test_games"] or usual_test_games(given["games"]),
    )
    file = plan.keywords["params"]
    if file is not None:
        note_inputs([user_path(file)])
        if not user_path(file).exists():
            read_text(file)  # Says why it cannot, before any bot is started.
    if bots[0].needs_declarations:
        if file is None:
            raise ArenaError(
                f"{bots[0].label} cannot say what its parameters are. Declare them in a file for "
                "--params, with lines such as: bluff = { start = 0.1, low = 0, high = 1 }"
            )
        plan.declared = read_declarations(file)
    elif file is not None:  # An engine is sent what the file names, even at its default.
        with suppress(ArenaError):  # A bad file is reported once the bot has declared its own.
            plan.declared = {each.label: constant(0) for each in read_settings(file, ranges=True)}
    async with begin(plan, bots, given) as sitting:
        return await play(sitting, [])


def _opponent(given: GivenBot, game: GameSpec) -> BotSpec | str:
    """Return a bot, or the word for one of the two opponents that are the tuned bot itself."""
    if given in (SELF, START):
        return str(given)
    word = given if isinstance(given, str) and given.isalpha() else ""
    is_bot = word in plugins.installed("bot") or plugins.game_class(game).external
    if word and not (is_bot or user_path(word).is_dir()):
        for meant in get_close_matches(word.lower(), (SELF, START), n=1, cutoff=0.75):
            raise ArenaError(f"there is no opponent {given!r}. Did you mean {meant!r}?")
    return parse_bot(given, game=game)
