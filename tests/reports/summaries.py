"""Made-up results, of sizes that would take too long to play."""

from types import SimpleNamespace

from protocol.tournaments import Cell, Played, Row, TournamentSummary

FINISHED = SimpleNamespace(
    id=7, seed=None, status="finished", error=None, resumable=True, game_title="leduc"
)


def league(names, withdrawn=0):
    playing = len(names) - withdrawn
    ratings = [1 - 2 * place / (playing - 1) - 1e-6 for place in range(playing)]
    rows = [
        Row(name, place, rating, 0.2, rating, place, 12.5, playing - 1, 58_000, 1176 * (place == 1))
        for place, (name, rating) in enumerate(zip(names, ratings), start=1)
    ]
    gone = names[playing:]
    rows += [Row(name, note="withdrawn", withdrawn=f"{name} hung") for name in gone]
    cells = [[Cell(a - b, 0.3, 2000) if a != b else None for b in ratings] for a in ratings]
    cells = [row + [None] * withdrawn for row in cells] + [[None] * len(names)] * withdrawn
    return TournamentSummary(
        *("League", "leduc", "round-robin", "antes/hand", "antes/hand", 1, 1, 2000, 1.0),
        standings=rows,
        crosstable=cells,
        matches=[Played(8, 1, names[:2], [0.1, -0.1])],
        notes=[*(f"Withdrawn: {name} hung" for name in gone), "All figures are luck-adjusted."],
    )
