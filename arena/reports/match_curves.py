"""How a match's figures moved as its sets came in."""

from collections.abc import Sequence

from arena.reports.document import PAGE_NAME_WIDTH, Chart, Curve
from arena.reports.match import even_score, judged
from arena.reports.names import short_names
from protocol.records import MatchSummary


def match_charts(history: Sequence[MatchSummary]) -> list[Chart]:
    """Return the running means, and the evidence of a sequential test."""
    if len(history) < 2:
        return []
    return [_means(history), *_evidence(history)]


def _means(history: Sequence[MatchSummary]) -> Chart:
    last, games = history[-1], [each.games for each in history]
    short = short_names((bot.name for bot in last.bots), PAGE_NAME_WIDTH)
    names = [short[bot.name] for bot in last.bots]
    curves = []
    # Of two bots, the second would only mirror the first.
    for entrant, name in enumerate(names[:1] if len(names) == 2 else names):
        means, intervals = zip(*(judged(each.bots[entrant]) for each in history))
        label = f"{name} against {names[1]}" if len(names) == 2 else name
        curves.append(Curve(label, games, means, intervals, entrant))
    adjusted = ", luck-adjusted" * (last.bots[0].adjusted_mean is not None)
    holds = "at each moment taken alone" if last.test and last.test.model else "all the way"
    caption = f"In {last.unit}{adjusted}. The band is a 95% interval that holds {holds}."
    return Chart("The mean as the match went on", caption, curves, [even_score(last)])


def _evidence(history: Sequence[MatchSummary]) -> list[Chart]:
    games, tests = [each.games for each in history], [each.test for each in history if each.test]
    if len(tests) < len(history) or not tests[-1].model:
        return []
    if (lower := tests[-1].lower) is not None and (upper := tests[-1].upper) is not None:
        curves, levels = [Curve("LLR", games, [test.llr or 0 for test in tests])], [lower, upper]
    else:
        sides = zip(*(test.evidence or (0, 0) for test in tests))
        curves = [Curve(f"evidence for H{h}", games, side) for h, side in enumerate(sides)]
        levels = tests[-1].needed or []
    caption = "The test ends when its evidence reaches a dashed line."
    return [Chart("The sequential test", caption, curves, levels)]
