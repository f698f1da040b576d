"""What the results of all kinds of run can do, and how a run tells of its progress."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, Self, TypeVar, cast

import msgspec

from arena.reports.document import Report
from arena.reports.render import Reportable
from arena.runs.blocking import run_blocking
from arena.runs.plan import GAME_CLASS, Plan, command_line
from arena.runs.settings import RunSettings
from protocol.client import Client
from protocol.errors import ArenaError
from protocol.messages import Detail
from protocol.records import Json, Status


class Result(Reportable):
    """A run as it stands. A subclass also extends its kind's summary, ``with_run_fields``."""

    __slots__ = ()

    id: int
    seed: str | None
    status: Status
    error: str | None
    resumable: bool
    game_title: str
    _source: RunSettings
    """Where it is stored."""

    @classmethod
    def of(
        cls, summary: msgspec.Struct, detail: Detail, seed: str | None, settings: RunSettings
    ) -> Self:
        db = None if settings.arena else settings.store_path.absolute()
        facts = {
            "id": detail.run.id,
            "seed": seed,
            "status": detail.run.status,
            "error": detail.run.error,
            "resumable": (detail.recipe or {}).get("resumable") is not False,
            "game_title": detail.run.game_title,
            "_source": RunSettings(arena=settings.arena, db=db),
        }
        return cls(**msgspec.structs.asdict(summary), **facts)

    @abstractmethod
    def headline(self) -> str:
        """Return the result in a few words."""

    def public(self, *, show_seed: bool) -> Self:
        """Return the result without a traceback's paths, or the seed that gives away each deal."""
        seed, error = self.seed if show_seed else None, self.error and self.error.partition("\n")[0]
        return cast(Self, msgspec.structs.replace(cast(Any, self), seed=seed, error=error))

    def repeat_command(self, detail: Detail) -> str:
        """Return the command that repeats the run, if there is one, with this result's seed."""
        return ""

    def _command(self, words: list[str], kind: type, plan: Plan) -> str:
        """No command can give a class."""
        if any(word.startswith(GAME_CLASS) for word in [plan.game, *plan.entrants]):
            return ""
        return command_line(words, kind, plan.keywords | {"seed": self.seed})

    async def illustrate(self, client: Client, detail: Detail, page: Report) -> None:
        """Add to the run's page all that takes reading its games, such as curves."""

    async def match_names(self, client: Client) -> dict[int, list[str]]:
        """Return the bots' names in each stored match that counts, by its id."""
        return {}

    async def _records(self, client: Client) -> list[Json]:
        from arena.runs.match.records import set_records

        matches = (await self.match_names(client)).items()
        return [record for each in matches for record in await set_records(client, *each)]

    def records(self, per: Literal["set", "game"] = "set") -> list[Json]:
        """Read the run's sets from its store, as flat records that ``pandas.DataFrame`` takes.

        With ``per="game"``, read its games, with their tags.
        """
        return run_blocking(self.records_async(per))

    async def records_async(self, per: Literal["set", "game"] = "set") -> list[Json]:
        """The async twin of ``records``."""
        from arena.runs.match.records import game_records

        if per not in ("set", "game"):
            raise ArenaError(f"per must be 'set' or 'game', not {per!r}.")
        async with self._source.open(existing=True) as client:
            if per == "set":
                return await self._records(client)
            if not (matches := await self.match_names(client)):
                raise ArenaError(f"run {self.id} keeps no games.")
            return [row for each in matches.items() for row in await game_records(client, *each)]

    def as_json(self) -> Json:
        fields: Json = msgspec.to_builtins(self, enc_hook=str)
        del fields["_source"]
        if self.error is None:
            del fields["error"]
        return {"id": self.id, **fields}


R = TypeVar("R", bound=Result)


def with_run_fields(kind: type[R]) -> type[R]:
    """Add the fields of ``Result`` to a Struct, which can inherit fields from only one base."""
    extended = msgspec.defstruct(
        kind.__name__,
        Result.__annotations__.items(),
        bases=(kind,),
        module=kind.__module__,
        namespace={"__doc__": kind.__doc__},
        kw_only=True,
    )
    return cast(type[R], extended)


@dataclass(frozen=True)
class Progress:
    """How far a run has come. The last one of a run holds its result, even if it was stopped."""

    done: int
    total: int
    """Games."""
    note: str
    result: Result

    def __str__(self) -> str:
        return f"{self.done:,} of {self.total:,} games: {self.note}"


OnProgress = Callable[[Progress], object]
