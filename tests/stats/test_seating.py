import pytest

from arena.plugins import make_game
from arena.stats.caveats import FIXED_NEIGHBOURS, of_plan
from tests.support import match_of


@pytest.mark.parametrize(
    ("bots", "pairing", "warned"),
    [("ab", "duplicate", False), ("abc", "duplicate", True), ("abc", "full", False)],
)
def test_a_table_whose_order_never_changes_gets_a_warning(bots, pairing, warned):
    match = match_of("holdem", *bots, pairing=pairing)
    assert (FIXED_NEIGHBOURS in of_plan(make_game(match.game), match, 20)) == warned
