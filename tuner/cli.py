"""``arena tune``."""

import os
import shlex
import subprocess
from difflib import get_close_matches
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from arena import plugins
from arena.cli import flags
from arena.cli.kinds import RunKind
from arena.cli.output import warn_of_repeats
from arena.cli.running import run
from arena.cli.venue import Venue
from arena.files.pictures import check_picture
from arena.files.reading import read_text, user_path
from arena.files.writing import check_writable
from arena.launch.sources import source_digests
from arena.pairing import check_match, secret_seed
from protocol.errors import ArenaError
from protocol.messages import Detail
from protocol.records import Clock, Entrant, MatchSpec, Pairing
from tuner.report import headline, report

if TYPE_CHECKING:
    from arena.launch.launcher import Player
    from protocol.client import Client
    from tuner.plan import TuningPlan
    from tuner.space import Space

LEAST_TEST_GAMES, MOST_TEST_GAMES = 400, 100_000


@click.command()
@click.argument("game")
@click.argument("bot")
@click.option(
    "--opponent",
    "opponents",
    multiple=True,
    metavar="BOT|self|start",
    help="Whom to play; repeat it for a pool.  [default: self in win/loss games, else start]",
)
@click.option("--games", type=flags.COUNT, default=20_000, help="The budget.  [default: 20,000]")
@click.option(
    "--optimizer",
    default="rspsa",
    metavar="NAME",
    help="rspsa, rspsa-paper, rfdsa, spsa, fdsa or fishtest, with any settings after a colon.  "
    "[default: rspsa]",
)
@click.option(
    "--params",
    metavar="FILE",
    help="What to tune, with starts and ranges: TOML, or OpenBench or fishtest lines.",
)
@click.option("--only", multiple=True, metavar="PATTERN", help="Tune only these, even if frozen.")
@click.option("--freeze", multiple=True, metavar="PATTERN", help="Leave these as they start.")
@click.option(
    "--out",
    metavar="FILE",
    help="Write the values for params=FILE: TOML, or OpenBench lines if it ends in .txt or .csv.",
)
@click.option("--plot", metavar="FILE", help="Draw the curves in a .png, .svg or .pdf.")
@click.option(
    "--test-games",
    type=flags.COUNT,
    help="Games on fresh deals that measure the gain.  [default: a fifth of the budget]",
)
@click.option(
    "--players",
    type=flags.Whole(2, 100),
    help="Seats at the table; the opponent fills the others.  [default: 2]",
)
@flags.pairing
@flags.luck_adjust
@click.option(
    "--common-random/--no-common-random",
    default=True,
    help="Give both sides of a perturbation the same deals and seeds.  [default: on]",
)
@click.option(
    "--deals",
    type=flags.Whole(1, 10_000),
    default=1,
    metavar="Q",
    help="Deals for each perturbation.  [default: 1]",
)
@click.option(
    "--reuse",
    type=flags.Number(0, 0.9),
    default=0.5,
    metavar="SHARE",
    help="Deals to take from recent ones that gave a difference.  [default: 0.5]",
)
@click.option(
    "--monitor",
    type=flags.Number(0, 0.5),
    default=0.08,
    metavar="SHARE",
    help="Budget to spend on the learning curve.  [default: 0.08]",
)
@click.option(
    "--keep-best/--no-keep-best",
    default=True,
    help="Return an earlier iterate if it was clearly better when monitored.  [default: on]",
)
@flags.clock
@flags.seed
@flags.venue()
@flags.as_json
def tune(
    game: str,
    bot: str,
    opponents: tuple[str, ...],
    params: str | None,
    only: tuple[str, ...],
    freeze: tuple[str, ...],
    test_games: int | None,
    players: int | None,
    pairing: Pairing,
    luck_adjust: bool,
    common_random: bool,
    clock: Clock | None,
    seed: str | None,
    venue: Venue,
    as_json: bool,
    **settings: Any,
) -> None:
    """Tune a bot's parameters, and measure the gain on fresh deals.

    GAME and BOT are as for `arena match`. The bot's declared ranges and a budget are all that is
    needed. The opponent `self` makes the two sides of each perturbation play each other, and
    `start` is the bot at its starting values.
    """
    from tuner.plan import SELF, START, TuningPlan, divide
    from tuner.selection import choose_space
    from tuner.session import conduct

    spec = plugins.read_game(game)
    rules = plugins.make_game(spec)
    players = players or rules.players[0]
    match = MatchSpec(
        spec,
        [Entrant(bot)] * players,
        sets=1,
        pairing=pairing,
        seed=secret_seed() if seed is None else seed,
        common_seeds=common_random,
        luck_adjust=luck_adjust,
        clock=clock,
        timeout=venue.watchdog,
    )
    check_match(match, rules)
    if not common_random:
        settings["reuse"] = 0.0  # A difference then says nothing about the deal.
    plan = TuningPlan(
        cwd=str(Path.cwd()),
        command=_command(click.get_current_context(), match.seed),
        match=match,
        bot=bot,
        opponents=list(opponents) or [SELF if rules.win_loss else START],
        players=players,
        test_games=test_games
        or min(max(settings["games"] // 5, LEAST_TEST_GAMES), MOST_TEST_GAMES),
        **settings,
    )
    budget = divide(plan)
    warn_of_repeats(rules.distinct_deals, budget.pairs * plan.deals + budget.test_sets)
    for each in plan.rivals:
        meant = get_close_matches(each.lower(), (SELF, START), n=1, cutoff=0.75)
        if meant and each not in plugins.installed("bot") and each.isalpha():
            raise ArenaError(f"there is no opponent {each!r}. Did you mean {meant[0]!r}?")
    _check_files(plan, params)

    def choose(player: "Player") -> "Space":
        declared, given = player.info.params, player.entrant.params
        return choose_space(bot, declared, given, file=params, only=only, freeze=freeze)

    async def begin() -> None:
        async with venue.open() as client:
            await conduct(venue, client, plan, as_json, choose=choose)

    run(begin())


def _check_files(plan: "TuningPlan", params: str | None) -> None:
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
    for bot in (plan.bot, *plan.rivals):
        if out is not None and str(Path(out).resolve()) in source_digests([bot]):
            raise ArenaError(f"--out {out} would overwrite the bot {bot}. Name another file.")


def _command(context: click.Context, seed: str | None) -> str:
    """Return the command that repeats a run, without what only says where and how it is shown."""
    needless = {*flags.VENUE, "as_json", "seed"} - {"timeout"}
    bots = [context.params["bot"], *context.params["opponents"]]
    if any(each.startswith("remote:") for each in bots):
        needless.remove("arena")
    words = ["arena", "tune"]
    for param in context.command.params:
        name = param.name or ""
        given = context.get_parameter_source(name) is click.core.ParameterSource.COMMANDLINE
        if not given or name in needless:
            continue
        value = context.params[name]
        if isinstance(param, click.Argument):
            words.append(value)
        elif isinstance(value, bool):
            words.append(param.opts[0] if value else param.secondary_opts[0])
        else:
            for each in value if param.multiple else [value]:
                words += [param.opts[0], str(each)]
    words += ["--seed", str(seed)]
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)


async def _resume(venue: Venue, client: "Client", detail: Detail, as_json: bool) -> None:
    from tuner.plan import read_plan
    from tuner.session import conduct

    await conduct(venue, client, read_plan(detail.recipe), as_json, resume=detail.run.id)


KIND = RunKind(headline, report, _resume)
