import runpy
from pathlib import Path

from arena.solving.policy_probe import measured_model
from protocol.records import GameSpec

EXAMPLE = runpy.run_path(str(Path(__file__).parents[2] / "examples" / "bots" / "network.py"))


def test_each_checkpoint_is_less_exploitable_than_the_last(tmp_path):
    model = measured_model(GameSpec("leduc"))
    bots = map(EXAMPLE["Network"], EXAMPLE["train"](tmp_path).values())
    first, second, last = (model.measure(model.tabulate(bot.act))["nash_conv"] for bot in bots)
    assert first > second > last
