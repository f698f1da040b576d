"""Beginning a tuning run: from the user's keywords to a plan."""

from difflib import get_close_matches
from pathlib import Path
from typing import Annotated, Unpack

from msgspec import Meta

from arena import plugins
from arena.conditions.adjudication import read_adjudication
from arena.conditions.clocks import read_clock
from arena.conditions.pairing import check_match, match_seed
from arena.conditions.sandbox_limits import as_flags
from arena.files.pictures import check_picture
from arena.files.reading import read_text, user_path
from arena.files.writing import check_writable
from arena.processes.launcher import StartedBot
from arena.runs.arguments import (
    ClockText,
    Count,
    LuckTermsName,
    Margin,
    PairingName,
    PathLike,
    Rule,
    Seconds,
    Seed,
    Switch,
    Text,
    checking,
)
from arena.runs.defaults import MARGIN
from arena.runs.repeat import command_line, match_flags
from arena.runs.result import SharedKeywords, read_shared
from arena.sources.games import GivenGame, load_game
from arena.sources.referee_spec import read_bot, read_referee
from arena.sources.spec import BotSpec, GivenBot
from arena.sources.version import source_digests
from protocol.errors import ArenaError
from protocol.records import Entrant, GameSpec, MatchSpec
from tuner import defaults
from tuner.plan import SELF, START, TuningPlan, usual_test_games
from tuner.result import TuningResult
from tuner.selection import choose_space, read_declarations
from tuner.session import TuningSession
from tuner.space import Space

Patterns = Annotated[str | list[str], Meta(description="a pattern of names, or a list of them")]
Players = Annotated[int, Meta(ge=2, le=100, description="a whole number from 2 to 100")]
Deals = Annotated[int, Meta(ge=1, le=10_000, description="a whole number from 1 to 10,000")]
Reuse = Annotated[float, Meta(ge=0, le=0.9, description="a share from 0 to 0.9")]
Monitor = Annotated[float, Meta(ge=0, le=0.5, description="a share from 0 to 0.5")]


@checking
async def tune(
    game: GivenGame,
    bot: GivenBot,
    *,
    opponent: "GivenBot | list[GivenBot] | None" = None,
    games: Count = defaults.GAMES,
    optimizer: Text = defaults.OPTIMIZER,
    params: PathLike | None = None,
    only: Patterns | None = None,
    freeze: Patterns | None = None,
    out: PathLike | None = None,
    plot: PathLike | None = None,
    test_games: Count | None = None,
    players: Players | None = None,
    pairing: PairingName = "duplicate",
    luck_adjust: Switch = False,
    luck_terms: LuckTermsName = "all",
    common_random: Switch = True,
    deals: Deals = defaults.DEALS,
    reuse: Reuse = defaults.REUSE,
    monitor: Monitor = defaults.MONITOR,
    keep_best: Switch = True,
    clock: ClockText = None,
    move_time: Seconds | None = None,
    margin: Margin = MARGIN,
    resign: Rule = None,
    draw: Rule = None,
    max_moves: Count | None = None,
    seed: Seed = None,
    **shared: Unpack[SharedKeywords],
) -> TuningResult:
    """Tune a bot's parameters, and measure the gain on fresh deals.

    A bot is a class, or text as on the command line; ``opponent`` may be a list of them. The
    other keywords are the flags of ``arena tune``.
    """
    settings, progress = read_shared(shared)
    spec = load_game(game)
    rules = plugins.make_game(spec)
    match = MatchSpec(
        spec,
        [Entrant("")] * (players or rules.players[0]),
        sets=1,
        pairing=pairing,
        seed=match_seed(seed),
        common_seeds=bool(common_random),
        luck_adjust=bool(luck_adjust),
        luck_terms=luck_terms,
        clock=read_clock(clock, move_time, margin),
        timeout=settings.watchdog,
        adjudication=read_adjudication(resign, draw, max_moves),
    )
    check_match(match, rules)
    given = opponent if isinstance(opponent, list | tuple) else [opponent] if opponent else []
    pool = [_opponent(each, spec) for each in given] or [SELF if rules.win_loss else START]
    bots = [read_bot(bot, spec), *(each for each in pool if isinstance(each, BotSpec))]
    referee = read_referee(game)
    plan = TuningPlan(
        cwd=str(Path.cwd()),
        sandbox=settings.sandbox,
        command="",
        match=match,
        bot=bots[0].text,
        opponents=[each if isinstance(each, str) else each.text for each in pool],
        players=len(match.bots),
        optimizer=optimizer,
        games=games,
        test_games=test_games or usual_test_games(games),
        deals=deals,
        reuse=reuse if common_random else 0.0,  # A difference then says nothing about the deal.
        monitor=monitor,
        keep_best=bool(keep_best),
        avoid_failures=True,
        out=None if out is None else str(out),
        plot=None if plot is None else str(plot),
        sources=source_digests([*bots, *filter(None, [referee])]),
        referee=referee.text if referee else "",
    )
    file, only, freeze = None if params is None else str(params), _listed(only), _listed(freeze)
    flags = {"params": file, "only": only, "freeze": freeze, "test_games": test_games}
    served = any(each.kind == "remote" for each in bots) and settings.arena
    plan.command = _command(
        plan,
        str(game) if isinstance(game, str | Path) else spec.name,
        flags | {"players": players, "arena": served} | as_flags(settings.sandbox),
    )
    _check_files(plan, file)
    if bots[0].needs_declarations:
        if file is None:
            raise ArenaError(
                f"{bots[0].label} cannot say what its parameters are. Declare them in a file for "
                "--params, with lines such as: bluff = { start = 0.1, low = 0, high = 1 }"
            )
        plan.declared = read_declarations(file)

    def choose(player: StartedBot) -> Space:
        declared, values = player.info.params, player.entrant.params
        return choose_space(bots[0].label, declared, values, file=file, only=only, freeze=freeze)

    async with settings.open() as client:
        return await TuningSession(client, settings, progress, plan, bots).play(choose=choose)


def _listed(patterns: Patterns | None) -> list[str]:
    return [patterns] if isinstance(patterns, str) else patterns or []


def _opponent(given: GivenBot, game: GameSpec) -> BotSpec | str:
    """Return a bot, or the word for one of the two opponents that are the tuned bot itself."""
    if given in (SELF, START):
        return str(given)
    if isinstance(given, str) and given.isalpha() and given not in plugins.installed("bot"):
        for meant in get_close_matches(given.lower(), (SELF, START), n=1, cutoff=0.75):
            raise ArenaError(f"there is no opponent {given!r}. Did you mean {meant!r}?")
    return read_bot(given, game)


def _check_files(plan: TuningPlan, params: str | None) -> None:
    """Refuse files that cannot be read or written, and output that would replace an input."""
    out, plot = plan.out, plan.plot
    if params is not None and not user_path(params).exists():
        read_text(params)  # Says why it cannot, before any bot is started.
    if out is not None:
        check_writable(out)
    if plot is not None:
        check_picture(plot)
    named = [user_path(each).resolve() for each in (params, out, plot) if each is not None]
    if len(set(named)) < len(named):
        raise ArenaError("--params, --out and --plot must name different files, or one is lost.")
    if out is not None and str(Path(out).resolve()) in plan.sources:
        raise ArenaError(f"--out {out} would overwrite the bot or a file of it. Name another.")


def _command(plan: TuningPlan, game: str, given: dict[str, object]) -> str:
    """Return the command that repeats a run, without what only says where and how it is shown."""
    flags = {
        "opponent": plan.opponents,
        "games": plan.games,
        "optimizer": plan.optimizer,
        **given,
        "out": plan.out,
        "plot": plan.plot,
        "no_common_random": not plan.match.common_seeds,
        "deals": plan.deals != defaults.DEALS and plan.deals,
        "reuse": plan.reuse != defaults.REUSE and plan.reuse,
        "monitor": plan.monitor != defaults.MONITOR and plan.monitor,
        "no_keep_best": not plan.keep_best,
    }
    return command_line(["tune", game, plan.bot], flags | match_flags(plan.match))
