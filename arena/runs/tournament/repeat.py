"""The command that repeats a tournament."""

from pathlib import PurePath

from arena.conditions.adjudication import rule_text
from arena.conditions.sandbox_limits import as_flags
from arena.runs.recipes import read_recipe
from arena.runs.repeat import command_line
from arena.runs.tournament.recipe import GAME_CLASS, TournamentRecipe, state_of
from protocol.messages import Detail


def tournament_command(detail: Detail) -> str:
    """Return it less its seed, as typed beside the file, so that no private path is shown."""
    recipe = read_recipe(detail.recipe, TournamentRecipe)
    state = state_of(detail)
    if state.added or state.flags.get("game") == GAME_CLASS:
        return ""  # A program gave bots or a class, which no command can.
    flags = {
        **{"challenger" if key == "challengers" else key: v for key, v in state.flags.items()},
        **as_flags(recipe.sandbox),
        "fresh": True,
        "isolate": state.isolate,
        "no_isolate": state.isolate is False,
        "timeout": state.timeout,
    }
    for key in flags.keys() & {"resign", "draw"}:  # A program may have given one as a dict.
        flags[key] = rule_text(getattr(recipe.terms.adjudication, key))
    return command_line(["tournament", PurePath(recipe.file).name], flags)
