"""``arena replay`` without the interface: the games checked, and printed as text or JSON."""

import json
from collections import defaultdict
from collections.abc import AsyncIterator, Callable, Iterator, Mapping
from itertools import groupby

import click
import msgspec

from arena.execution.referee_program.repeating import RefereeCall
from arena.formats.collector import check_record
from arena.games.base import Game, turns
from arena.games.tags import STAGES, tag_text
from arena.plugins import make_game
from arena.reports.words import amount, count
from arena.spectate.mirror import Mirror, match_summary
from protocol.errors import ArenaError, printable, suggest
from protocol.records import GameRecord, Run, SetRecord
from tui.sources.set_scan import SetScan, scores

ALL = 2**53
WORST_SETS = 10
MAX_TOTALS = 20


async def print_games(
    mirror: Mirror,
    run: Run,
    first: int,
    biggest: int | None,
    as_json: bool,
    worst: str | None = None,
    call: RefereeCall | None = None,
) -> None:
    """Print a match from set ``first`` on, its ``biggest`` differences, or a bot's ``worst``."""
    if not run.game or not (summary := match_summary(run)):
        parts = sorted(each.id for each in mirror.runs.values() if each.parent == run.id)
        hint = f" Its matches are from {parts[0]} to {parts[-1]}." if parts else ""
        raise ArenaError(f"run {run.id} is not a match.{hint}")
    game, name, known = make_game(run.game), run.game.name, [bot.name for bot in summary.bots]

    def names() -> list[str]:
        nonlocal run
        if mirror.runs[run.id] is not run:  # More of a file has been read, with more players.
            run = mirror.runs[run.id]
            known[:] = [bot.name for bot in (match_summary(run) or summary).bots]
        return known

    # One document, written as it comes, since a match may have millions of games.
    empty = {"game": name, "unit": game.unit, "games": []}
    head = json.dumps(empty).removesuffix("]}")
    games, totals = 0, defaultdict[str, float](float)
    biggest = biggest or (WORST_SETS if worst else None)
    async for record in _chosen(mirror, run.id, first, biggest, worst, names):
        for number, leg in enumerate(record.legs, start=1):
            place = f"set {record.number}" + f", leg {number}" * (len(record.legs) > 1)
            try:
                if not leg.seen:
                    check_record(game, leg)
            except ArenaError as error:
                raise ArenaError(f"{place} breaks the rules: {error}") from None
            seated = [names()[entrant] for entrant in leg.seats]
            if as_json:
                fields = {"set": record.number, "bots": seated, **msgspec.to_builtins(leg)}
                del fields["seats"]
                click.echo(f"{',' if games else head}\n{json.dumps(fields)}", nl=False)
            else:
                lines = [place.capitalize(), *_lines(game, leg, seated, call)]
                if number == len(record.legs) > 1:
                    paid = {names()[bot]: mean * number for bot, mean in scores(record).items()}
                    lines += ["", f"Set {record.number} in all: {_totals(game, paid)}"]
                click.echo("\n".join(printable(line, 100_000) for line in lines) + "\n")
            games += 1
            for bot, payoff in zip(seated, leg.payoffs):
                totals[bot] += payoff
    if first and not games and biggest is None:
        sets = (match_summary(mirror.runs[run.id]) or summary).sets
        raise ArenaError(f"there is no set {first}. This match has {count(sets, 'set')}.")
    if as_json:
        click.echo(("" if games else head) + f'\n], "notes": {json.dumps(mirror.notes)}}}')
        return
    if biggest and not games:
        what = f"{printable(worst)} is behind" if worst else "The bots' scores differ"
        click.echo(f"{what} in no set{f' from {first} on' if first else ''}.")
        return
    if totals:
        click.echo(printable(f"In all: {_totals(game, totals)}", 100_000))
    done = "as reported" if game.external or (games and leg.seen) else "checked"
    click.echo(f"{count(games, 'game')} of {run.game_title} {done}. Payoffs are in {game.unit}.")


async def _chosen(
    mirror: Mirror,
    run: int,
    first: int,
    biggest: int | None,
    worst: str | None,
    names: Callable[[], list[str]],
) -> AsyncIterator[SetRecord]:
    if biggest is None:
        async for record in mirror.sets(run, first, ALL):
            yield record
        return
    scan = SetScan(0, biggest)
    async for record in mirror.results(run, first, ALL):
        if not worst or worst in names():
            scan.add(record, names().index(worst) if worst else None)
    if worst and worst not in names():
        raise ArenaError(f"no bot here is named {worst!r}. {suggest(worst, names())}")
    for number in scan.widest():
        async for record in mirror.sets(run, number, 1):
            yield record


def _lines(game: Game, leg: GameRecord, seated: list[str], call: RefereeCall | None) -> list[str]:
    deal = dict(leg.deal)
    hands = deal.pop("hole") if len(deal.get("hole", ())) == len(seated) else [""] * len(seated)
    rows = [
        (name, f"{amount(payoff, signed=not game.win_loss):>6}  {_words(hand)}")
        for name, payoff, hand in zip(seated, leg.payoffs, hands)
    ]
    rows += [(key, _words(value)) for key, value in deal.items() if value != []]
    for stage, moves in groupby(_moves(game, leg, seated), key=lambda move: move[0]):
        rows.append((stage, "; ".join(text for _, text in moves)))
    if leg.report and leg.report.scores:
        rows.append(("scores", " ".join(f"{score:g}" for score in leg.report.scores)))
    rows += [("ruling", leg.ruling.reason)] if leg.ruling else []
    rows += [("forfeit", f"{seated[each.seat]}: {each.detail}") for each in leg.forfeits or ()]
    rows += [("to repeat", call.command(leg))] if call else []
    width = max(len(label) for label, _ in rows)
    return [f"  {label:<{width}}  {text}".rstrip() for label, text in rows]


def _moves(game: Game, leg: GameRecord, seated: list[str]) -> Iterator[tuple[str, str]]:
    """Yield each action's round or phase, and the action after its bot's name."""
    if leg.seen:
        for each in [*(x for x in leg.seen[:-1] if x.action), leg.seen[-1]]:
            yield f"{seated[each.seat]} saw", json.dumps(each.view)
            yield from [("and played", each.action)] if each.action else []
        return
    for state, seat, at in turns(game, leg):
        if at < len(leg.actions):
            tags = game.turn_tags(state, seat)
            stage = next(
                (f"{key}={tag_text(tags[key])}" for key in STAGES if key in tags), "actions"
            )
            yield (
                game.phrases.get(stage, stage.replace("=", " ")),
                f"{seated[seat]} {leg.actions[at]}",
            )


def _totals(game: Game, totals: Mapping[str, float]) -> str:
    ranked = sorted(totals.items(), key=lambda each: -each[1])[:MAX_TOTALS]
    said = [f"{bot} {amount(round(paid, 6), signed=not game.win_loss)}" for bot, paid in ranked]
    return "; ".join(said + ["and others"] * (len(totals) > MAX_TOTALS))


def _words(value: object) -> str:
    if isinstance(value, list) and all(isinstance(each, str) for each in value):
        return " ".join(value)
    return value if isinstance(value, str) else json.dumps(value)
