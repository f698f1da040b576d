"""Explaining a stored match or tournament."""

from arena.conditions.keywords import PathLike, Text, checking
from arena.reports.explanation import Explanation
from arena.runs.match.explanation import (
    StoredMatch,
    explain_by,
    explain_differences,
    rules_of,
    stored_match,
    tag_keys,
)
from arena.runs.settings import RunSettings
from arena.runs.stored import RunId, find_run, result_of
from arena.sources.games import GivenGame
from protocol.client import Client
from protocol.errors import ArenaError


@checking
async def explain(
    run: RunId = "last",
    *,
    by: Text | None = None,
    game: "GivenGame | None" = None,
    db: PathLike | None = None,
    arena: Text | None = None,
) -> Explanation:
    """Say which differences between a match's bots cost or won the most.

    With ``by``, give the results of a match or tournament for each value of that tag. ``game``
    is your own game, if it is a class or its file has moved.
    """
    settings = RunSettings(db=db, arena=arena)
    async with settings.open(existing=True) as client:
        detail = await find_run(client, run)
        stored, parts = detail.run, await result_of(detail, settings).match_names(client)
        if stored.id in parts:
            matches = [stored_match(stored)]
        else:
            matches = [part for each in parts.items() if (part := await _part(client, *each))]
        if not matches:
            raise ArenaError(f"run {stored.id} keeps no games to explain.")
        rules = rules_of(stored, game)
        if by:
            return await explain_by(client, rules, stored.id, matches, by)
        if stored.id in parts:
            return await explain_differences(client, rules, matches[0])
        raise ArenaError(
            f"run {stored.id} is not a match. Explain one of its matches, from {min(parts)} to "
            f"{max(parts)}. Or `arena explain {stored.id} --by KEY` splits its results by "
            f"{', '.join(await tag_keys(client, rules, matches[0]))}."
        )


async def _part(client: Client, match: int, names: list[str]) -> StoredMatch | None:
    detail = await client.run(match)
    if not detail.run.summary.get("sets"):  # It has only just begun.
        return None
    first_deal = detail.match.first_deal if detail.match else 0
    return stored_match(detail.run)._replace(bots=dict(enumerate(names)), first_deal=first_deal)
