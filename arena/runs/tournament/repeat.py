"""The command that repeats a tournament."""

from pathlib import PurePath

import msgspec

from arena.recipes import read_recipe
from arena.runs.repeat import command_line
from arena.runs.tournament.recipe import TournamentRecipe, TournamentState
from protocol.messages import Detail


def tournament_command(detail: Detail) -> str:
    """Return it less its seed, as typed beside the file, so that no private path is shown."""
    recipe = read_recipe(detail.recipe, TournamentRecipe)
    state = msgspec.convert(detail.state or detail.recipe, TournamentState)
    if state.added:
        return ""  # A program added bots, which no command can.
    flags = {
        "fresh": True,
        "isolate": state.isolate,
        "no_isolate": state.isolate is False,
        "timeout": state.timeout,
    }
    return command_line(["tournament", PurePath(recipe.file).name], flags)
