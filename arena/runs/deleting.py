"""Removing stored runs."""

from arena.conditions.keywords import PathLike, Text, checking
from arena.runs.settings import RunSettings
from arena.runs.stored import RunId, find_run


@checking
async def delete(*runs: RunId, db: PathLike | None = None, arena: Text | None = None) -> list[int]:
    """Remove runs with their matches, all of them or none, and return their ids."""
    async with RunSettings(db=db, arena=arena).open(existing=True) as client:
        ids = [(await find_run(client, each)).run.id for each in runs]
        return [run.id for run in await client.delete(ids)]
