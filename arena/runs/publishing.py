"""Putting together the page of a stored run."""

import os
from contextlib import suppress

from arena import plugins
from arena.reports.document import Report
from arena.runs.plan import Plan
from arena.runs.result import Result
from arena.sources.games import find_game
from protocol.client import Client
from protocol.errors import ArenaError
from protocol.messages import Detail

SEED_WITHHELD = "The seed is left out, so this plays other deals. --show-seed exports it too."
GAMES_WITHHELD = "No games are shown until the tournament is over, since its matches share deals."


def short_page(result: Result, detail: Detail, *, show_seed: bool) -> Report:
    """Return a run's words, tables and command."""
    shown = result.public(show_seed=show_seed)
    page = shown.report()
    with suppress(ArenaError):  # Not everyone is shown the recipe.
        command, home = shown.repeat_command(detail), Plan.read(detail.recipe).cwd
        # As typed where the run began, since a page shows no absolute path.
        page.command = command.replace(home + os.sep, "") if home else command
    if page.command and shown.seed is None:
        page.command_note = SEED_WITHHELD
    return page


async def whole_page(client: Client, result: Result, detail: Detail, *, show_seed: bool) -> Report:
    """Return the same with the run's curves and games."""
    page = short_page(result, detail, show_seed=show_seed)
    if await _has_deals_to_hide(client, detail):
        page.notes.append(GAMES_WITHHELD)
    else:
        await result.illustrate(client, detail, page)
    return page


async def _has_deals_to_hide(client: Client, detail: Detail) -> bool:
    run = detail.run if detail.run.parent is None else (await client.run(detail.run.parent)).run
    if run.kind != "tournament" or run.status == "finished" or run.game is None:
        return False
    if detail.run.summary.get("league"):  # Its page shows no games.
        return False
    try:
        find_game(run.game)
        return plugins.make_game(run.game).hidden
    except ArenaError:
        return True
