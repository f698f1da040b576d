"""Reading a stored match's sets, to say why it went as it did."""

from collections import defaultdict
from collections.abc import AsyncIterator, Sequence
from typing import NamedTuple, Protocol

from arena import plugins
from arena.games.base import Game
from arena.games.tags import range_of
from arena.reports.explanation import Difference, Explanation, GroupResult, difference_text
from arena.sources.games import GivenGame, find_game
from arena.stats.explaining.differences import Differences, Row
from arena.stats.explaining.groups import Group, Groups, game_tags
from arena.stats.intervals import student_interval
from arena.stats.scoring import ROUNDING
from arena.stats.spread import MIN_SETS
from protocol.errors import ArenaError, suggest
from protocol.records import Interval, MatchSummary, Run, SetRecord
from protocol.summaries import summary_of

BLOCK = 2000
"""The matches of a tournament share deals, and so are read side by side, so many at a time."""
SAMPLED_SETS = 20


class SetSource(Protocol):
    """A client, or a spectator's copy."""

    def sets(self, run: int, *, first: int, limit: int) -> AsyncIterator[SetRecord]: ...


class StoredMatch(NamedTuple):
    id: int
    summary: MatchSummary
    bots: dict[int, str]
    """The entrants that are asked about."""
    first_deal: int = 0

    @property
    def weight(self) -> float:
        """What a set is worth as evidence: less than 1 if the bots repeat their games."""
        summary = self.summary
        if summary.bots[0].stderr is None and summary.sets > 1:
            return 0.0
        return (summary.distinct_sets or summary.sets) / summary.sets


def rules_of(run: Run, given: "GivenGame | None" = None) -> Game:
    assert run.game is not None
    find_game(run.game, given)
    return plugins.make_game(run.game)


def stored_match(run: Run) -> StoredMatch:
    summary = summary_of(run, MatchSummary)
    if not (run.game and summary and summary.bots and summary.sets):
        raise ArenaError(f"run {run.id} keeps no games to explain.")
    return StoredMatch(run.id, summary, {0: summary.bots[0].name})


async def explain_differences(source: SetSource, game: Game, match: StoredMatch) -> Explanation:
    """Split the first bot's mean by where the bots first chose differently."""
    summary, tags = match.summary, await tag_keys(source, game, match)
    if game.external or summary.pairing in ("none", "antithetic"):
        why = f"with {summary.pairing} pairing, no bot is given another's place in the same deal"
        raise ArenaError(
            f"match {match.id} cannot be split by where its bots first differ: "
            f"{'a referee program shows no moves' if game.external else why}. "
            f"`arena explain {match.id} --by KEY` splits it by {', '.join(tags)}."
        )
    found, names = Differences(game, match.weight), [bot.name for bot in summary.bots]
    async for record in source.sets(match.id, first=0, limit=summary.sets):
        found.add(record)

    def difference(row: Row, text: str, actions: list[str], examples: list[int]) -> Difference:
        worth, stderr = row.share.total / found.sets, row.share.stderr(found.sets, match.weight)
        example = examples[0] if examples else 0
        ends = _interval(worth, stderr, round(row.share.sets * match.weight))
        return Difference(text, {}, actions, row.share.sets, worth, stderr, ends, example, examples)

    judged, rest = found.finish()
    rows = []
    for row, matters in judged:
        (actions, way), clauses = row.usual_way(), row.clauses(found.usual)
        text = difference_text(game.phrases, clauses, names, actions)
        rows.append(each := difference(row, text, actions[:2], row.examples(way)))
        each.where, each.matters = row.where(clauses), matters
        each.reversed = sum(other.count for other in row.ways.values()) - way.count
        each.text += f" ({each.reversed:,} the other way round)" * bool(each.reversed)
    if rest.share.sets:
        examples = rest.examples(rest.ways[()])
        rows.append(difference(rest, "all other differences", ["(other)"] * 2, examples))
    rows.sort(key=lambda row: -abs(row.worth))
    if abs(found.level.total) > ROUNDING * found.sets:
        text = "no difference, and an even share of all other sets"
        rows.append(difference(Row(share=found.level), text, ["(even)"] * 2, []))
        rows[-1].sets = found.alike
    mean = summary.bots[0].mean
    return Explanation(match.id, names, summary.unit, found.sets, tags, mean, found.alike, rows)


async def explain_by(
    source: SetSource, game: Game, run: int, matches: Sequence[StoredMatch], key: str
) -> Explanation:
    """Give the results of a match's first bot, or of all in a tournament, by a tag."""
    # A league's matches go on through the book, which may come round although none repeats it.
    deals = max(match.first_deal + match.summary.sets for match in matches)
    is_round = len(matches) > 1 and deals > (game.distinct_deals or deals)
    repeat = is_round or any(0 < match.weight < 1 for match in matches)
    found, blocks = Groups(game, key, openings_repeat=repeat), defaultdict(list)
    for match in matches:
        last = match.first_deal + match.summary.sets - 1
        for block in range(match.first_deal // BLOCK, last // BLOCK + 1):
            blocks[block].append(match)
    for block, overlapping in sorted(blocks.items()):
        for match in overlapping:
            start = block * BLOCK - match.first_deal
            first, end = max(start, 0), min(start + BLOCK, match.summary.sets)
            async for record in source.sets(match.id, first=first, limit=end - first):
                found.add(record, match.id, match.first_deal + record.number, match.bots)
        found.count()
    tags = await tag_keys(source, game, matches[0])
    if all(group.values == {None} for group in found.groups.values()):
        raise ArenaError(f"no game of run {run} has the tag {key!r}. {suggest(key, tags)}")
    names = list(dict.fromkeys(name for match in matches for name in match.bots.values()))
    sets = sum(match.summary.sets for match in matches)
    is_evidence = any(match.weight for match in matches)

    def place(each: tuple[tuple[str, object], object]) -> tuple[object, ...]:
        bot, value = each[0]  # Ranges of numbers, then words, then the games without the tag.
        rank = value if isinstance(value, tuple) else (float("inf"), value is None, str(value))
        return names.index(bot), rank

    def result(bot: str, group: Group) -> GroupResult:
        stderr, clusters = group.error() if is_evidence else (None, 0)
        figures = group.mean, stderr, _interval(group.mean, stderr, clusters), *group.worst[1:]
        return GroupResult(bot, range_of(group.values), group.sets, group.games, *figures)

    groups = [result(bot, group) for (bot, _), group in sorted(found.groups.items(), key=place)]
    summary = matches[0].summary
    mean = summary.bots[0].mean if matches[0].id == run else None
    return Explanation(
        run, names, summary.unit, sets, tags, mean, None, None, key, found.depends_on_play, groups
    )


async def tag_keys(source: SetSource, game: Game, match: StoredMatch) -> list[str]:
    keys = set[str]()
    async for record in source.sets(match.id, first=0, limit=SAMPLED_SETS):
        keys.update(*(game_tags(game, leg, leg.seats.index(0)) for leg in record.legs))
    return sorted(keys)


def _interval(mean: float, stderr: float | None, clusters: int) -> Interval | None:
    return student_interval(mean, stderr, clusters) if clusters >= MIN_SETS else None
