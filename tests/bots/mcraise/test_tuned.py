import msgspec
import pytest

from bots.mcraise.player import McRaise
from bots.mcraise.tuned import McRaiseBoardTuned, McRaiseTuned


@pytest.mark.parametrize(("bot", "reads_board"), [(McRaiseTuned, False), (McRaiseBoardTuned, True)])
def test_a_shipped_bot_differs_from_its_mcraise_only_in_its_defaults(bot, reads_board):
    assert bot().reads_board == reads_board
    assert list(bot.params) == list(McRaise.params)
    for name, tuned in bot.params.items():
        usual = McRaise.params[name]
        assert tuned.default != usual.default
        assert msgspec.structs.replace(tuned, default=usual.default) == usual
