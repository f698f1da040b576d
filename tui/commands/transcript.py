"""``arena replay`` without the interface: the games checked, and printed as text or JSON."""

import json
from collections.abc import AsyncIterator

import click
import msgspec

from arena.formats.collector import check_record
from arena.plugins import make_game
from arena.reports.words import amount, count
from arena.spectate.mirror import Mirror, match_summary
from protocol.errors import ArenaError, printable
from protocol.records import GameRecord, Run, SetRecord
from tui.sources.set_scan import SetScan

ALL = 2**53


async def print_games(
    mirror: Mirror, run: Run, first: int, biggest: int | None, as_json: bool
) -> None:
    """Print a match from set ``first`` on, or only its ``biggest`` differences."""
    if not run.game or not (summary := match_summary(run)):
        parts = sorted(each.id for each in mirror.runs.values() if each.parent == run.id)
        hint = f" Its matches are from {parts[0]} to {parts[-1]}." if parts else ""
        raise ArenaError(f"run {run.id} is not a match.{hint}")
    game, name, names = make_game(run.game), run.game.name, [bot.name for bot in summary.bots]
    # One document, written as it comes, since a match may have millions of games.
    empty = {"game": name, "unit": game.unit, "games": []}
    head = json.dumps(empty).removesuffix("]}")
    games = 0
    async for record in _chosen(mirror, run.id, first, biggest):
        if mirror.runs[run.id] is not run:  # More of a file has been read, with more players.
            summary = match_summary(run := mirror.runs[run.id]) or summary
            names = [bot.name for bot in summary.bots]
        for number, leg in enumerate(record.legs, start=1):
            place = f"set {record.number}" + f", leg {number}" * (len(record.legs) > 1)
            try:
                check_record(game, leg)
            except ArenaError as error:
                raise ArenaError(f"{place} breaks the rules: {error}") from None
            seated = [names[entrant] for entrant in leg.seats]
            if as_json:
                fields = {"set": record.number, "bots": seated, **msgspec.to_builtins(leg)}
                del fields["seats"]
                click.echo(f"{',' if games else head}\n{json.dumps(fields)}", nl=False)
            else:
                lines = [place.capitalize(), *_lines(leg, seated, signed=not game.win_loss)]
                click.echo("\n".join(printable(line, 100_000) for line in lines) + "\n")
            games += 1
    if first and not games and biggest is None:
        sets = (match_summary(mirror.runs[run.id]) or summary).sets
        raise ArenaError(f"there is no set {first}. This match has {count(sets, 'set')}.")
    if as_json:
        click.echo(("" if games else head) + f'\n], "notes": {json.dumps(mirror.notes)}}}')
        return
    if biggest and not games:
        click.echo(f"The bots' scores differ in no set{f' from {first} on' if first else ''}.")
        return
    done = "as reported" if game.external else "checked"
    click.echo(f"{count(games, 'game')} of {name} {done}. Payoffs are in {game.unit}.")


async def _chosen(
    mirror: Mirror, run: int, first: int, biggest: int | None
) -> AsyncIterator[SetRecord]:
    if biggest is None:
        async for record in mirror.sets(run, first, ALL):
            yield record
        return
    scan = SetScan(0, biggest)
    async for record in mirror.results(run, first, ALL):
        scan.add(record)
    for number in scan.widest():
        async for record in mirror.sets(run, number, 1):
            yield record


def _lines(leg: GameRecord, seated: list[str], *, signed: bool) -> list[str]:
    deal = dict(leg.deal)
    hands = deal.pop("hole") if len(deal.get("hole", ())) == len(seated) else [""] * len(seated)
    width = max(map(len, [*seated, *deal, "actions"]))
    rows = [
        (name, f"{amount(payoff, signed=signed):>6}  {_words(hand)}")
        for name, payoff, hand in zip(seated, leg.payoffs, hands)
    ]
    rows += [(key, _words(value)) for key, value in deal.items() if value != []]
    if not leg.report:
        rows.append(("actions", " ".join(leg.actions)))
    elif leg.report.scores:
        rows.append(("scores", " ".join(f"{score:g}" for score in leg.report.scores)))
    rows += [("ruling", leg.ruling.reason)] if leg.ruling else []
    rows += [("forfeit", f"{seated[each.seat]}: {each.detail}") for each in leg.forfeits or ()]
    return [f"  {label:<{width}}  {text}".rstrip() for label, text in rows]


def _words(value: object) -> str:
    if isinstance(value, list) and all(isinstance(each, str) for each in value):
        return " ".join(value)
    return value if isinstance(value, str) else json.dumps(value)
