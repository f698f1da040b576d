"""What an entrant is told of their submissions."""

import time
from collections.abc import Sequence

from arena.reports.document import Grid, Report
from protocol.tournaments import Submission

MEANINGS = {
    "waiting": "waiting for the league to try it",
    "replaced": "replaced before the league had entered it",
}


def submissions_report(submissions: Sequence[Submission]) -> Report:
    """Return the list, and the errors and logs of the latest and of the one that is playing."""
    if not submissions:
        return Report(notes=["You have submitted nothing yet. `arena submit` sends a bot."])
    rows, details = [], []
    playing = [each for each in submissions if each.state == "playing"][-1:]
    for each in submissions:
        when = time.strftime("%Y-%m-%d %H:%M:%S", time.localtime(each.received))
        rows.append([str(each.number), when, each.label, MEANINGS.get(each.state, each.state)])
        why = "Why {} failed:" if each.state == "failed" else "The first forfeit of {}:"
        for title, text in ((why, each.error), ("The log of {} ends:", each.log)):
            if text and each in (*playing, submissions[-1]):
                lines = text.expandtabs().splitlines()
                details.append([title.format(each.label), *(f"  {line}" for line in lines)])
    grid = Grid(["submission", "received", "version", "state"], rows, "r")
    return Report(tables=[grid], rounds=details)
