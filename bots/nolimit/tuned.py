"""The no-limit player with the parameters that ``arena tune`` found. Its file holds the command."""

from arena.files.reading import shipped_path
from arena.formats.paramfile import read_values
from bots.nolimit.player import McRaiseNoLimit

TUNED = read_values(shipped_path("bots.nolimit", "tuned.toml"))


class McRaiseNoLimitTuned(McRaiseNoLimit):
    """McRaise for no-limit, tuned heads-up against its defaults and the example bot."""

    params = {name: each.with_default(TUNED[name]) for name, each in McRaiseNoLimit.params.items()}
