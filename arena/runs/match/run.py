"""Playing a match."""

import logging
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Literal, Unpack

import msgspec
from msgspec import Meta

from arena import plugins
from arena.conditions.adjudication import read_adjudication
from arena.conditions.clocks import read_clock
from arena.conditions.pairing import check_match, legs, match_seed, sets_for
from arena.runs.arguments import (
    ClockText,
    Count,
    LuckTermsName,
    Margin,
    PairingName,
    Rule,
    Seconds,
    Seed,
    Switch,
    checking,
)
from arena.runs.defaults import MARGIN, MATCH_GAMES, TEST_GAMES
from arena.runs.match.recipe import MatchRecipe
from arena.runs.match.result import MatchResult, read_match
from arena.runs.recipes import read_recipe
from arena.runs.result import OnProgress, Progress, SharedKeywords, read_shared
from arena.runs.settings import RunSettings
from arena.runs.stored import Resumption, RunKind
from arena.sources.games import GivenGame, load_game
from arena.sources.referee_spec import read_bot, read_referee
from arena.sources.spec import BotSpec, GivenBot
from arena.sources.version import source_digests
from arena.stats.caveats import of_dealing
from arena.stats.duel import Duel
from protocol.client import Client
from protocol.errors import ArenaError
from protocol.messages import Detail
from protocol.records import Entrant, MatchSpec, Run, SetScore, Stop

log = logging.getLogger("arena")

Bounds = Annotated[tuple[float, float], Meta(description="two numbers, as in (0, 5)")]
EloModel = Annotated[Literal["normalised", "logistic"], Meta(description="normalised or logistic")]
Rate = Annotated[float, Meta(gt=0, lt=0.5, description="above 0 and below 0.5")]


@checking
async def match(
    game: GivenGame,
    *bots: GivenBot,
    games: Count | None = None,
    pairing: PairingName = "duplicate",
    luck_adjust: Switch = False,
    luck_terms: LuckTermsName = "all",
    isolate: Switch = False,
    sprt: Bounds | None = None,
    sprt_model: EloModel | None = None,
    sequential: Bounds | None = None,
    alpha: Rate | None = None,
    beta: Rate | None = None,
    clock: ClockText = None,
    move_time: Seconds | None = None,
    margin: Margin = MARGIN,
    resign: Rule = None,
    draw: Rule = None,
    max_moves: Count | None = None,
    seed: Seed = None,
    **shared: Unpack[SharedKeywords],
) -> MatchResult:
    """Play a match, and say who is stronger.

    The game and each bot are classes, or text as on the command line. Keywords are the flags of
    ``arena match``.
    """
    settings, progress = read_shared(shared)
    stop = _stop(sprt, sprt_model, sequential, alpha, beta)
    spec = MatchSpec(
        load_game(game),
        [Entrant("") for _ in bots],
        pairing=pairing,
        seed=match_seed(seed),
        luck_adjust=bool(luck_adjust),
        luck_terms=luck_terms,
        clock=read_clock(clock, move_time, margin),
        timeout=settings.watchdog,
        stop=stop,
        adjudication=read_adjudication(resign, draw, max_moves),
    )
    rules = plugins.make_game(spec.game)
    spec.sets = sets_for(games or (TEST_GAMES if stop else MATCH_GAMES), rules, pairing, len(bots))
    check_match(spec, rules)
    Duel(rules, spec)  # Refuses a test that does not fit, before any bot is started.
    for warning in of_dealing(rules, spec.game.name, spec.pairing, spec.sets):
        log.warning("Warning: %s", warning)  # The summary has it too, but only after the games.
    specs, referee = [read_bot(bot, spec.game) for bot in bots], read_referee(game)
    for bot in specs:
        if bot.kind == "remote" and isolate:
            log.warning("Warning: %s is not started here, so it cannot be isolated.", bot.label)
    recipe = MatchRecipe(
        bots=[bot.text for bot in specs],
        isolate=bool(isolate),
        game=str(game) if isinstance(game, str | Path) else "",
        cwd=str(Path.cwd()),
        sandbox=settings.sandbox,
        sources=source_digests([*specs, *filter(None, [referee])]),
        referee=referee.text if referee else "",
    )
    async with settings.open() as client:
        return await _play(client, settings, progress, spec, specs, recipe)


def _stop(
    sprt: Bounds | None,
    model: EloModel | None,
    sequential: Bounds | None,
    alpha: float | None,
    beta: float | None,
) -> Stop | None:
    if sprt and sequential:
        raise ArenaError("give --sprt or --sequential, not both.")
    if model and not sprt:
        raise ArenaError("--sprt-model needs --sprt ELO0 ELO1.")
    rates = {name: rate for name, rate in [("alpha", alpha), ("beta", beta)] if rate}
    if sprt:
        return Stop(model or "normalised", *sprt, **rates)
    if sequential:
        return Stop("payoff", *sequential, **rates)
    if rates:
        raise ArenaError(f"--{min(rates)} needs a test: --sprt or --sequential.")
    return None


async def _resume(job: Resumption) -> MatchResult:
    spec, recipe = job.detail.match, read_recipe(job.detail.recipe, MatchRecipe)
    assert spec is not None
    if job.games is not None:
        sets = sets_for(job.games, plugins.make_game(spec.game), spec.pairing, len(spec.bots))
        if sets < spec.sets:
            raise ArenaError(
                f"match {job.detail.run.id} is of {spec.sets * _set_size(spec):,} games, "
                "and --games can only raise that total."
            )
        spec.sets = sets
    spec.timeout = job.settings.timeout or spec.timeout
    # The bots of a match that a program scheduled must be connected again.
    texts = recipe.bots or [f"remote:{entrant.bot}" for entrant in spec.bots]
    bots = job.bots(texts)
    return await _play(
        job.client, job.settings, job.progress, spec, bots, recipe, job.detail.run.id, job.folder
    )


async def _play(
    client: Client,
    settings: RunSettings,
    progress: OnProgress,
    spec: MatchSpec,
    bots: list[BotSpec],
    recipe: MatchRecipe,
    resume: int | None = None,
    folder: Path | None = None,
) -> MatchResult:
    set_size, stored = _set_size(spec), msgspec.to_builtins(recipe)

    def result_of(run: Run) -> MatchResult:
        return read_match(Detail(0, run, spec, stored), settings)

    def tell(run: Run, sets: Sequence[SetScore]) -> None:
        result = result_of(run)
        progress(Progress(result.games, result.planned_sets * set_size, result.headline(), result))

    async with settings.launcher(
        client, spec.game, folder, read_referee(recipe.referee, folder)
    ) as launcher:
        players = await launcher.start_all(bots, legs=set_size, isolate=recipe.isolate)
        spec.bots = [player.entrant for player in players]
        detail = await client.play(spec, recipe=stored, resume=resume, progress=tell)
        return result_of(detail.run)


def _set_size(spec: MatchSpec) -> int:
    return len(legs(plugins.make_game(spec.game), spec.pairing, len(spec.bots)))


KIND = RunKind(read_match, _resume)
