"""The no-limit player with the parameters that ``arena tune`` found. Its file holds the command."""

from bots.nolimit.player import McRaiseNoLimit
from bots.shipped import shipped_values, with_defaults


class McRaiseNoLimitTuned(McRaiseNoLimit):
    """McRaise for no-limit, tuned heads-up against its defaults and the example bot."""

    params = with_defaults(McRaiseNoLimit.params, shipped_values("bots.nolimit", "tuned.toml"))
