"""Choosing the matches of a tournament whose curves and games its page shows."""

from arena.reports.document import Chart, Replay
from arena.runs.match.highlights import find_highlights
from protocol.client import Client
from protocol.tournaments import Played, TournamentSummary


async def tournament_pictures(
    client: Client, summary: TournamentSummary
) -> tuple[list[Chart], list[Replay]]:
    """Return the curves and some best sets of the top match and of the biggest upset."""
    places = {row.name: place for place, row in enumerate(summary.standings)}

    def fall(match: Played) -> int:
        """Return how many places the winner ended below the best placed at its table."""
        winner = match.bots[match.means.index(max(match.means))]
        return places[winner] - min(places[name] for name in match.bots)

    if not summary.matches:
        return [], []
    top = min(summary.matches, key=lambda match: sorted(places[name] for name in match.bots))
    chosen = {"The top match": top}
    upsets = [each for each in summary.matches if fall(each) and len(set(each.means)) > 1]
    if upsets and (upset := max(upsets, key=fall)).id != top.id:
        chosen["The biggest upset"] = upset
    charts, replays = [], []
    for title, match in chosen.items():
        found = await find_highlights(client, await client.run(match.id))
        charts += [chart._replace(title=title) for chart in found.charts()]
        for entrant in found.best_of() if match is top else [found.winner]:
            replays += found.best_set(entrant, f"{title}: best set of {found.names[entrant]}")
    return charts, replays
