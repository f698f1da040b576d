import msgspec

from bots.mcraise.player import McRaise
from bots.mcraise.tuned import McRaiseTuned


def test_the_shipped_bot_differs_from_mcraise_only_in_its_defaults():
    assert list(McRaiseTuned.params) == list(McRaise.params)
    for name, tuned in McRaiseTuned.params.items():
        usual = McRaise.params[name]
        assert tuned.default != usual.default
        assert msgspec.structs.replace(tuned, default=usual.default) == usual
