"""The report of a match."""

from arena.conditions.clocks import clock_text
from arena.reports.document import Bar, Grid, Paragraph, Report, RunFacts
from arena.reports.names import short_names
from arena.reports.words import count, identity, interval_cells, plus_minus, seed_clause
from arena.stats.elo import shown_margin
from arena.stats.intervals import reach
from arena.stats.spread import MIN_SETS
from protocol.records import MatchSummary, MatchTest, Standing

SURE_LOS = 0.95
LOS_CAUTION = "LOS is one-sided and approximate. Go by the verdict, which asks for more evidence."


def match_headline(run: RunFacts, summary: MatchSummary) -> str:
    """Return the first bot's result in a few words."""
    if run.status == "failed" or not summary.sets:
        return count(summary.games, "game")
    bot, test = summary.bots[0], summary.test or MatchTest()
    mean, interval = judged(bot)
    result = f"{plus_minus(mean, reach(mean, interval))} {summary.unit}"
    if (elo := elo_with_interval(test)) != "-":
        result = f"{elo} Elo"
    if test.accepted:
        return f"{result}, {test.accepted} accepted"
    return f"{result}, {_evidence(test)}" if test.model else result


def match_report(run: RunFacts, summary: MatchSummary) -> Report:
    names = [bot.name for bot in summary.bots]
    title = f"{run.game_title}: {' v '.join(short_names(names).values())}"
    heading = (
        f"Match {run.id}: {run.game_title}, {count(summary.games, 'game')} in "
        f"{count(summary.sets, 'set')} ({summary.pairing} pairing), "
        f"{summary.seconds:.1f} s{seed_clause(run.seed)}"
    )
    if run.status == "failed":
        verdict = f"It failed, so there is no result: {run.error}"
        return Report(title, heading, verdict, warnings=summary.warnings)
    return Report(
        title,
        heading,
        summary.verdict,
        figures=_test_lines(summary),
        warnings=summary.warnings,
        tables=[_standings(summary)] if summary.sets else [],
        notes=_notes(run, summary),
        run=run.id,
        progress=summary.sets / max(summary.planned_sets, 1),
        names=names,
    )


def judged(bot: Standing) -> Bar:
    """Return the figures that the verdict rests on, which are luck-adjusted if the match is."""
    if bot.adjusted_mean is None:
        return Bar(bot.mean, bot.interval)
    return Bar(bot.adjusted_mean, bot.adjusted_interval)


def even_score(summary: MatchSummary) -> float:
    """Return what each bot would have if they had shared the payoffs evenly."""
    return round(sum(bot.mean for bot in summary.bots) / len(summary.bots), 9)


def _standings(summary: MatchSummary) -> Grid:
    rows, bars = [], []
    for bot in summary.bots:
        plain = interval_cells(bot.mean, bot.stderr, bot.interval)
        rows.append([bot.name, *plain, f"{bot.forfeits:,}"])
        bars.append(Bar(bot.mean, bot.interval))
        if bot.adjusted_mean is not None:
            adjusted = interval_cells(bot.adjusted_mean, bot.adjusted_stderr, bot.adjusted_interval)
            rows.append(["  luck-adjusted", *adjusted, ""])
            bars.append(judged(bot))
    headers = ["bot", summary.unit, "std. error", "95% interval", "forfeits"]
    return Grid(headers, rows, "lrrrr", bars, even_score(summary))


def _test_lines(summary: MatchSummary) -> Paragraph:
    lines, test = [], summary.test or MatchTest()
    counts = test.counts or []
    if summary.sets and counts:
        los = f"{test.los:.1%}" if isinstance(test.los, float) else "-"
        first = summary.bots[0]
        lines += [
            f"{first.name}: Elo {elo_with_interval(test)}, "
            f"nElo {_elo(test.nelo, test.nelo_margin)}, LOS {los}",
            f"Sets by its points, from 0 to {len(counts) // 2}: {', '.join(map(str, counts))}",
        ]
        if first.wins is not None:
            wins, draws = count(first.wins, "win"), count(first.draws or 0, "draw")
            lines.append(f"Its games: {wins}, {draws}, {count(first.losses or 0, 'loss', 'es')}")
        lines += [LOS_CAUTION] if _los_overstates(summary, test) else []
    if test.model:
        name = f"Sequential test on {summary.unit}"
        if test.model != "payoff":
            shape = {3: "trinomial", 5: "pentanomial"}.get(len(counts), "multinomial")
            name = f"SPRT ({shape}, {test.model} Elo)"
        lines.append(
            f"{name}, H0 {test.low:g}, H1 {test.high:g}, "
            f"alpha {test.alpha:g}, beta {test.beta:g}: {_evidence(test)}"
        )
    return lines


def _los_overstates(summary: MatchSummary, test: MatchTest) -> bool:
    """Return whether LOS looks decisive, although the sets do not show who is stronger."""
    if test.accepted or not isinstance(test.los, float) or 1 - SURE_LOS < test.los < SURE_LOS:
        return False
    interval = judged(summary.bots[0]).interval
    is_even = interval is None or interval[0] <= even_score(summary) <= interval[1]
    return is_even or summary.sets < MIN_SETS


def elo_with_interval(test: MatchTest) -> str:
    """Return Elo with its usual margin, or with the ends of its interval if that is wider."""
    elo, half, low, high = test.elo, shown_margin(test), test.elo_low, test.elo_high
    if half is not None or (low is None and high is None):
        return _elo(elo, half)
    if low is not None and high is not None:
        return f"{_elo(elo, None)} ({low:+z.1f} to {high:+z.1f})"
    bound = f"at most {high:+z.1f}" if low is None else f"at least {low:+z.1f}"
    return f"{elo:+z.1f} ({bound})" if isinstance(elo, float) else bound


def _elo(value: object, margin: object) -> str:
    if not isinstance(value, float):
        return "-"
    return f"{value:+z.1f}" + (f" ± {margin:.1f}" if isinstance(margin, float) else "")


def _evidence(test: MatchTest) -> str:
    if test.llr is not None:
        return f"LLR {test.llr:z.2f} ({test.lower:.2f}, {test.upper:.2f})"
    sides = enumerate(zip(test.evidence or (), test.needed or ()))
    return "evidence " + ", ".join(f"{got:z.2f}/{need:.2f} for H{h}" for h, (got, need) in sides)


def _notes(run: RunFacts, summary: MatchSummary) -> Paragraph:
    first, notes, cuts = summary.bots[0], [], []
    if first.variance_cut is not None and summary.games > summary.sets:
        cuts.append(f"Pairing {_change(first.variance_cut)}")
    if first.adjusted_variance_cut is not None:
        cuts.append(f"With luck adjustment it {_change(first.adjusted_variance_cut)}")
    if cuts and summary.sets >= MIN_SETS:
        notes.append(". ".join(cuts) + ".")
    if summary.test and summary.test.accepted:
        notes.append("The test chose when to stop, so the estimates lean towards its answer.")
    notes += filter(None, (identity(bot.name, bot.program, bot.commit) for bot in summary.bots))
    notes += [
        f"{x.name} has its own clock, {clock_text(x.clock)}." for x in summary.bots if x.clock
    ]
    notes += [_forfeits(bot) for bot in summary.bots if bot.forfeits]
    notes += [_crashes(bot) for bot in summary.bots if bot.crashes]
    if not summary.isolated:
        exposed = ", ".join(bot.name for bot in summary.bots if not bot.isolated)
        notes.append(f"Legs were not isolated for {exposed}, who could remember cards.")
    if run.status == "stopped":
        advice = f" `arena resume {run.id}` plays the rest." if run.resumable else ""
        notes.append(f"Stopped early.{advice}")
    elif run.status == "running":
        notes.append(f"Still running: {summary.sets:,} of {summary.planned_sets:,} sets so far.")
    return notes


def _change(cut: float) -> str:
    if cut < 1.05:
        return "did not cut the variance"
    return f"cut the variance {cut:,.{1 if cut < 100 else 0}f} times"


def _forfeits(bot: Standing) -> str:
    reasons = ", ".join(f"{times:,} {reason}" for reason, times in bot.forfeit_reasons.items())
    games = count(bot.forfeits, "game")
    where = "" if bot.first_forfeit_set is None else f", in set {bot.first_forfeit_set}"
    return (
        f"{bot.name} forfeited {games} ({reasons}), counted as lost. "
        f"The first{where}: {bot.first_forfeit}"
    )


def _crashes(bot: Standing) -> str:
    return f"{bot.name} crashed {count(bot.crashes, 'time')}, first in set {bot.first_crash_set}."
