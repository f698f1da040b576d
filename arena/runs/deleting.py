"""Removing stored runs."""

import shutil

from arena.conditions.keywords import PathLike, Text, checking
from arena.runs.settings import RunSettings
from arena.runs.stored import RunId, find_run
from arena.sources.freezing import frozen_folder


@checking
async def delete(*runs: RunId, db: PathLike | None = None, arena: Text | None = None) -> list[int]:
    """Remove runs with their matches, all of them or none, and return their ids."""
    async with RunSettings(db=db, arena=arena).open(existing=True) as client:
        details = [await find_run(client, each) for each in runs]
        deleted = await client.delete([detail.run.id for detail in details])
    for detail in details:
        if (copies := str((detail.recipe or {}).get("copies", ""))).isalnum():  # Of a league.
            shutil.rmtree(frozen_folder(copies), ignore_errors=True)
    return [run.id for run in deleted]
