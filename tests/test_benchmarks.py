from itertools import islice
from random import Random

from benchmarks.kills import lifetimes


def test_a_run_that_is_mostly_start_up_is_at_last_left_to_finish():
    tries = list(islice(lifetimes(2.0, Random(1)), 30))
    assert tries[0] < 2.0 < max(tries)
