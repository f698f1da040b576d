"""A match's result, for people and as JSON."""

import click
import msgspec

from arena.cli.output import decimals, print_json, print_table
from arena.recipes import is_resumable
from arena.stats.moments import margin
from arena.stats.tally import MIN_SETS
from protocol.errors import printable
from protocol.messages import Detail
from protocol.records import Json, MatchSummary, Run, Standing


def summary_of(run: Run) -> MatchSummary:
    return msgspec.convert(run.summary, MatchSummary)


def headline(run: Run) -> str:
    """Return the first bot's result in a few words."""
    summary = summary_of(run)
    if run.status == "failed" or not summary.sets:
        return f"{summary.games:,} games"
    bot = summary.bots[0]
    mean, stderr = bot.mean, bot.stderr
    if bot.adjusted_mean is not None:
        mean, stderr = bot.adjusted_mean, bot.adjusted_stderr
    half = None if stderr is None else margin(stderr, summary.sets)
    spread = "" if half is None else f" ± {half:.{decimals(half)}f}"
    result = f"{mean:+.{decimals(half)}f}{spread} {summary.unit}"
    test = dict(summary.test or {})
    if test.get("elo") is not None:
        result = f"{_figure(test, 'elo')} Elo"
    if test.get("accepted"):
        return f"{result}, {test['accepted']} accepted"
    return f"{result}, {_evidence(test)}" if "model" in test else result


def report(detail: Detail, as_json: bool) -> None:
    run, summary = detail.run, summary_of(detail.run)
    seed = detail.match.seed if detail.match else None
    if as_json:
        print_json(_document(detail, seed))
        return
    click.echo(
        f"Match {run.id}: {summary.game}, {summary.games:,} games in {summary.sets:,} sets "
        f"({summary.pairing} pairing), {summary.seconds:.1f} s"
        + ("" if seed is None else f", seed {printable(seed)}")
    )
    if run.status == "failed":
        click.echo(f"It failed, so there is no result: {printable(run.error or '', 600)}")
        return
    if summary.sets:
        click.echo()
        _print_standings(summary)
        click.echo()
    for line in [*_test_lines(summary), summary.verdict, *_notes(detail, summary)]:
        click.echo(printable(line, 1000))


def _document(detail: Detail, seed: str | None) -> dict[str, object]:
    run = detail.run
    document = {"id": run.id, **run.summary, "seed": seed, "status": run.status}
    if detail.match and detail.match.luck_adjust:
        promised = ("adjusted_mean", "adjusted_stderr")  # Also when there are too few sets.
        document["bots"] = [
            bot | {key: bot.get(key) for key in promised} for bot in run.summary["bots"]
        ]
    return document if run.error is None else document | {"error": run.error}


def _print_standings(summary: MatchSummary) -> None:
    def cells(mean: float, stderr: float | None) -> list[str]:
        if stderr is None:
            return [f"{mean:+.3f}", "-", "-"]
        half = margin(stderr, summary.sets)
        places = decimals(half)
        interval = f"{mean - half:+.{places}f} to {mean + half:+.{places}f}"
        return [f"{mean:+.{places}f}", f"{stderr:.{places}f}", interval]

    rows = []
    for bot in summary.bots:
        rows.append([bot.name, *cells(bot.mean, bot.stderr), str(bot.forfeits)])
        if bot.adjusted_mean is not None:
            rows.append(["  luck-adjusted", *cells(bot.adjusted_mean, bot.adjusted_stderr), ""])
    print_table(
        ["bot", summary.unit, "std. error", "95% interval", "forfeits"], rows, align="lrrrr"
    )


def _test_lines(summary: MatchSummary) -> list[str]:
    lines, test = [], dict(summary.test or {})
    if summary.sets and (counts := test.get("counts")):
        los = "-" if test["los"] is None else f"{test['los']:.1%}"
        lines += [
            f"{summary.bots[0].name}: Elo {_figure(test, 'elo')}, "
            f"nElo {_figure(test, 'nelo')}, LOS {los}",
            f"Sets by its points, from 0 to {len(counts) // 2}: {', '.join(map(str, counts))}",
        ]
    if model := test.get("model"):
        name = f"Sequential test on {summary.unit}"
        if model != "payoff":
            shape = {3: "trinomial", 5: "pentanomial"}.get(len(test["counts"]), "multinomial")
            name = f"SPRT ({shape}, {model} Elo)"
        lines.append(
            f"{name}, H0 {test['low']:g}, H1 {test['high']:g}, "
            f"alpha {test['alpha']:g}, beta {test['beta']:g}: {_evidence(test)}"
        )
    return lines


def _figure(test: Json, name: str) -> str:
    value, half = test[name], test[f"{name}_margin"]
    return "-" if value is None else f"{value:+.1f}" + ("" if half is None else f" ± {half:.1f}")


def _evidence(test: Json) -> str:
    if "llr" in test:
        return f"LLR {test['llr']:.2f} ({test['lower']:.2f}, {test['upper']:.2f})"
    sides = enumerate(zip(test["evidence"], test["needed"]))
    return "evidence " + ", ".join(f"{got:.2f}/{need:.2f} for H{h}" for h, (got, need) in sides)


def _notes(detail: Detail, summary: MatchSummary) -> list[str]:
    run, first = detail.run, summary.bots[0]
    notes = []
    cuts = []
    if first.variance_cut is not None and summary.games > summary.sets:
        cuts.append(f"Pairing {_change(first.variance_cut)}")
    if first.adjusted_variance_cut is not None:
        cuts.append(f"With luck adjustment it {_change(first.adjusted_variance_cut)}")
    if cuts and summary.sets >= MIN_SETS:
        notes.append(". ".join(cuts) + ".")
    if summary.test and summary.test.get("accepted"):
        notes.append("The test chose when to stop, so the estimates lean towards its answer.")
    notes += [_forfeits(bot) for bot in summary.bots if bot.forfeits]
    if not summary.isolated:
        remote = any(bot.name.startswith("remote:") for bot in summary.bots)
        remedy = "For a remote bot, only --pairing none" if remote else "--isolate"
        notes.append(f"Legs were not isolated: a bot could remember cards. {remedy} prevents that.")
    if run.status == "stopped" and not is_resumable(detail.recipe):
        notes.append("Stopped early.")
    elif run.status == "stopped":
        notes.append(f"Stopped early. `arena resume {run.id}` plays the rest.")
    elif run.status == "running":
        notes.append(f"Still running: {summary.sets:,} of {summary.planned_sets:,} sets so far.")
    return notes


def _change(cut: float) -> str:
    if cut < 1.05:
        return "did not cut the variance"
    return f"cut the variance {cut:,.{1 if cut < 100 else 0}f} times"


def _forfeits(bot: Standing) -> str:
    reasons = ", ".join(f"{count:,} {reason}" for reason, count in bot.forfeit_reasons.items())
    games = "1 game" if bot.forfeits == 1 else f"{bot.forfeits:,} games"
    return (
        f"{bot.name} forfeited {games} ({reasons}), counted as lost. The first: {bot.first_forfeit}"
    )
