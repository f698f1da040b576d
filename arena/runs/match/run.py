"""Playing a match."""

import logging
from collections.abc import Sequence
from typing import Any, Unpack

from arena import plugins
from arena.conditions.keywords import checking, with_defaults
from arena.conditions.match_spec import match_spec, unpaired
from arena.conditions.pairing import legs, sets_for
from arena.runs.keywords import MATCH_GAMES, TEST_GAMES, MatchKeywords
from arena.runs.match.result import MatchResult, read_match
from arena.runs.plan import Plan
from arena.runs.result import Progress
from arena.runs.sitting import Sitting, begin
from arena.runs.stored import RunKind
from arena.sources.games import GivenGame, load_game
from arena.sources.parsing import parse_bot
from arena.sources.spec import BotSpec, GivenBot
from arena.stats.caveats import of_dealing
from arena.stats.duel import Duel
from protocol.errors import ArenaError
from protocol.messages import Detail
from protocol.records import MatchSpec, Pairing, Run, SetScore, Stop

log = logging.getLogger("arena")


@checking
async def match(game: GivenGame, *bots: GivenBot, **keywords: Unpack[MatchKeywords]) -> MatchResult:
    """Play a match, and say who is stronger.

    The game and each bot are classes, or text as on the command line. Keywords are the flags of
    ``arena match``.
    """
    given = with_defaults(MatchKeywords, keywords)
    stop = _stop(given)
    games = given["games"] or (TEST_GAMES if stop else MATCH_GAMES)
    loaded = load_game(game)
    specs = [parse_bot(bot, game=loaded) for bot in bots]
    if stop and not all(_is_copy(bot, specs[1]) for bot in specs[2:]):
        given["pairing"] = _exchanging(given["pairing"])
    spec = match_spec(loaded, len(bots), games, given)
    spec.stop, rules = stop, plugins.make_game(spec.game)
    Duel(rules, spec)  # Refuses a test that does not fit, before any bot is started.
    for warning in of_dealing(rules, spec.game.title, spec.pairing):
        log.warning("Warning: %s", warning)  # The summary has it too, but only after the games.
    async with begin(Plan.begin(game, [bot.text for bot in specs], given), specs, given) as sitting:
        return await _play(sitting, spec)


def _is_copy(bot: BotSpec, of: BotSpec) -> bool:
    return bot.text.removeprefix(f"{bot.label}=") == of.text.removeprefix(f"{of.label}=")


def _exchanging(pairing: Pairing | None) -> Pairing:
    """Return a pairing under which the first two bots have the same neighbours."""
    if pairing in ("none", "antithetic"):
        raise ArenaError(
            "to test the first bot against the second among others, the two must take each "
            f"other's seats. Leave out --pairing {pairing}."
        )
    return "full" if pairing == "full" else "exchange"


def _stop(given: Any) -> Stop | None:
    sprt, model, sequential = given["sprt"], given["sprt_model"], given["sequential"]
    if sprt and sequential:
        raise ArenaError("give --sprt or --sequential, not both.")
    if model and not sprt:
        raise ArenaError("--sprt-model needs --sprt ELO0 ELO1.")
    rates = {name: given[name] for name in ("alpha", "beta") if given[name]}
    if sprt:
        return Stop(model or "normalised", *sprt, **rates)
    if sequential:
        return Stop("payoff", *sequential, **rates)
    if rates:
        raise ArenaError(f"--{min(rates)} needs a test: --sprt or --sequential.")
    return None


async def _resume(sitting: Sitting[Plan], games: int | None) -> MatchResult:
    assert sitting.earlier and sitting.earlier.match
    spec = sitting.earlier.match
    if games is not None:
        sets = sets_for(games, plugins.make_game(spec.game), spec.pairing, len(spec.bots))
        if sets < spec.sets:
            raise ArenaError(
                f"match {sitting.resumes} is of {spec.sets * _set_size(spec):,} games, "
                "and --games can only raise that total."
            )
        spec.sets, sitting.plan.keywords["games"] = sets, games
    spec.timeout = sitting.settings.timeout or spec.timeout
    return await _play(sitting, spec)


async def _play(sitting: Sitting[Plan], spec: MatchSpec) -> MatchResult:
    size, settings = _set_size(spec), sitting.settings
    recipe = sitting.recipe() if sitting.plan.entrants else {}

    def tell(run: Run, sets: Sequence[SetScore]) -> None:
        sitting.run = run
        result = read_match(Detail(0, run, spec, recipe), settings)
        total = result.planned_sets * size
        settings.progress(Progress(result.games, total, result.headline(), result))

    async with sitting.executing(spec.game) as execution:
        isolate = sitting.plan.keywords.get("isolate")
        started = await execution.launcher.start_all(sitting.bots, legs=size, isolate=isolate)
        spec.bots = [bot.entrant for bot in started]
        if any(bot.is_exposed for bot in started) and not sitting.earlier:
            spec, size = unpaired(spec), 1
        detail = await execution.play(spec, recipe=recipe, resume=sitting.resumes, progress=tell)
        return read_match(Detail(0, detail.run, spec, recipe), settings)


def _set_size(spec: MatchSpec) -> int:
    return len(legs(plugins.make_game(spec.game), spec.pairing, len(spec.bots)))


KIND = RunKind(Plan, read_match, _resume)
