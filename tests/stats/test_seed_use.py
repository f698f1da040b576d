"""What a match's summary says about the seed, for referees that are made up here."""

from random import Random

import pytest

from arena.games.external import ExternalGame, shares_beaten
from arena.stats import caveats
from arena.stats.seed_use import REPLAYED_SETS, lead_of
from arena.stats.tally import Tally
from protocol.records import GameRecord, RefereeReport, SetRecord
from tests.support import match_of


def summary_with(referee, sets=100, *, prints_scores=True):
    """The referee takes a seed and the seats, and returns the scores."""
    tally = Tally(ExternalGame(), match_of("referee", "a", "b", sets=sets))

    def play(seed, seats):
        scores = referee(seed, seats)
        return shares_beaten(scores), scores if prints_scores else None

    for seed in range(sets):
        legs = []
        for seats in [(0, 1), (1, 0)]:
            payoffs, scores = play(seed, seats)
            legs.append(
                GameRecord(seats, {"seed": seed}, [], payoffs, report=RefereeReport(scores))
            )
        if seed < REPLAYED_SETS:
            legs[0].report.replayed_lead = lead_of(*play(seed, (0, 1)))
        tally.add(SetRecord(seed, legs))
    return tally.summary(1.0, "finished")


def lucky(trial, from_seed, from_elsewhere):
    elsewhere = Random(trial)

    def referee(seed, seats):
        luck = Random(f"{trial} {seed}").gauss(0, from_seed) + elsewhere.gauss(0, from_elsewhere)
        return [100 + luck, 100]

    return referee


@pytest.mark.parametrize("prints_scores", [True, False])
def test_an_ignored_seed_is_reported_and_random_bots_are_not(prints_scores):
    def warned(*luck):
        runs = (summary_with(lucky(n, *luck), prints_scores=prints_scores) for n in range(20))
        return sum(caveats.SEED_UNSEEN in " ".join(each.warnings) for each in runs)

    assert warned(0, 1) >= 18
    assert warned(1, 1) <= 2


def test_a_seed_that_only_replays_share_is_not_reported():
    summary = summary_with(lambda seed, seats: [50 + Random(f"{seed} {seats}").random(), 50.5])
    assert summary.warnings == [] and summary.distinct_sets is None


def test_one_game_for_every_seed_gets_no_verdict():
    summary = summary_with(lambda seed, seats: [[17, 12][entrant] for entrant in seats])
    assert summary.warnings == [caveats.SAME_GAME] and summary.verdict.startswith("No verdict")


def test_a_clean_sweep_keeps_its_verdict_with_a_warning():
    summary = summary_with(lambda seed, seats: [[3, 0][entrant] for entrant in seats])
    assert summary.warnings == [caveats.UNSEEN_MOVES] and "a is stronger" in summary.verdict


def test_a_bot_that_always_wins_by_varying_scores_is_no_repeat():
    summary = summary_with(lambda seed, seats: [[17 + (seed == 30), 12][e] for e in seats])
    assert summary.distinct_sets is None and "a is stronger" in summary.verdict
    assert summary.warnings == []


def test_level_bots_are_not_said_to_have_made_the_same_moves():
    assert "identically" not in summary_with(lambda seed, seats: [seed, 50]).verdict
