"""The bots of a referee program, which starts them itself."""

import itertools

from arena.bridges.parameters import given_parameters
from arena.processes.launcher import Launcher, StartedBot
from arena.processes.logs import Log
from arena.sources.commands import fill_bot_command, placeholders
from arena.sources.spec import BotSpec
from protocol.client import Client, MatchFailed
from protocol.errors import ArenaError
from protocol.params import Params, check_params, defaults
from protocol.records import BotInfo, Entrant, GameSpec

KEPT_FAILURES = 1000


class CommandLauncher(Launcher):
    """Knows the bots' commands, and what the referee program has said of their failures."""

    def __init__(self, client: Client, game: GameSpec) -> None:
        super().__init__(client, game)
        self.known: dict[str, StartedBot] = {}
        self._failures: dict[str, str] = {}

    async def _start_built(
        self, spec: BotSpec, label: str, legs: int, isolate: bool | None
    ) -> StartedBot:
        """Check a bot and give it a name. Each game starts it anew, so it is always isolated."""
        params, used = given_parameters(spec.declared, spec.options), placeholders(spec.target)
        fill_bot_command(spec.placed, defaults(params))
        for name, param in params.items():
            if name not in used and (name in spec.options or not param.frozen):
                raise ArenaError(f"{name!r} would not reach {label}: it has no {{{name}}}.")
        name = f"command-{len(self.known) + 1}"
        entrant = Entrant(name, label, version=spec.version.digest)
        self.known[name] = StartedBot(spec, entrant, BotInfo(name, 0, params), [])
        return self.known[name]

    def command(self, entrant: Entrant, changes: Params) -> str:
        """The values have been to the arena and back, so only those in range are passed on."""
        bot = self.known[entrant.bot]
        values = check_params(bot.spec.label, bot.info.params, entrant.params | changes)
        return fill_bot_command(bot.spec.placed, defaults(bot.info.params) | values)

    def note(self, summary: str, details: str, bot: str | None = None) -> None:
        """Keep the details of a failure, which are for the user and not for the arena."""
        text = f"{bot} forfeited a game: {summary}. {details}" if bot else f"{summary}\n{details}"
        Log(self.context.logs, "referee").note(text)
        if bot and not self.context.checking:
            self.context.show_fault(bot, text)
        self._failures[summary] = details
        if len(self._failures) > KEPT_FAILURES:
            del self._failures[next(iter(self._failures))]

    def explain(self, error: MatchFailed) -> str:
        """Return why a match failed. No bot has a standard error of its own to quote."""
        return self.with_details(str(error.run.error))

    def with_details(self, message: str) -> str:
        """Return a message about a game, with the command that repeats it and its output."""
        found = (details for key, details in self._failures.items() if message.endswith(key))
        return "\n".join([message, *itertools.islice(found, 1)])
