"""What a stored match becomes when it is resumed, perhaps with more sets."""

from msgspec.structs import replace

from protocol.errors import ArenaError
from protocol.messages import Detail
from protocol.records import MatchSpec, MatchSummary, Run
from protocol.summaries import summary_of


def resumed_specs(stored: Detail, given: MatchSpec) -> tuple[MatchSpec, MatchSpec | None]:
    """Return the match to play, and the one to store if that has changed.

    Little is taken from the given match: the names of the connected bots, their versions if it has
    any, the number of sets if that is larger, and the timeout if it has the stored seed and so is
    not just a stand-in.
    """
    spec = stored.match
    if spec is None or len(spec.bots) != len(given.bots):
        raise ArenaError(f"run {stored.run.id} is not a match of {len(given.bots)} bots.")
    if given.sets > spec.sets and not spec.trials:
        if _ended_by_its_test(stored.run):
            raise ArenaError(
                f"the test of run {stored.run.id} has ended it, and more games cannot change that. "
                "Start a new match."
            )
        # A stopped match has been seen as it stood, just as a finished one has.
        is_seen = bool(stored.run.summary.get("sets"))
        spec = replace(spec, sets=given.sets, extensions=spec.extensions + is_seen)
    if spec.redeals is not None:
        spec = replace(spec, redeals=spec.redeals + 1)
    versioned = [
        replace(was, version=now.version or was.version) for was, now in zip(spec.bots, given.bots)
    ]
    spec = replace(spec, bots=versioned)
    bots = [
        replace(was, bot=now.bot, label=was.label or was.bot, isolated=now.isolated)
        for was, now in zip(spec.bots, given.bots)
    ]
    timeout = given.timeout if given.seed == spec.seed else spec.timeout
    return replace(spec, bots=bots, timeout=timeout), None if spec == stored.match else spec


def _ended_by_its_test(run: Run) -> bool:
    """A test ends a match with an answer, or early without one if the bots only ever tie."""
    summary = summary_of(run, MatchSummary)
    if not (summary and summary.test and run.status == "finished"):
        return False
    return bool(summary.test.accepted) or summary.sets < summary.planned_sets
