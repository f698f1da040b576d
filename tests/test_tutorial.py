import re
import shlex
from pathlib import Path

TEXT = (Path(__file__).resolve().parents[1] / "docs/guides/tutorial.md").read_text(encoding="utf-8")
_, POKER, OWN_GAME = TEXT.split("\n## Part ")


def follow(part, cli, folder):
    """Save a part's files, run its commands, and return what they printed."""
    for name, source in re.findall(r"Save \w+ as `(.+?)`.*?```python\n(.*?)```", part, re.DOTALL):
        (folder / name).write_text(source, encoding="utf-8")
    commands = "".join(re.findall(r"```sh\n(.*?)```", part, re.DOTALL)).splitlines()
    return "".join(cli(*shlex.split(command)[1:]).stdout for command in commands)


def test_the_poker_part_does_what_it_says(cli, tmp_path):
    printed = follow(POKER, cli, tmp_path)
    assert "rookie.py is stronger than caller" in printed
    assert "nash is stronger than rookie.py," in printed
    assert "nash is stronger than tuned" in printed
    assert "tuned is stronger than rookie.py" in printed


def test_the_part_on_ones_own_game_does_what_it_says(cli, tmp_path):
    printed = follow(OWN_GAME, cli, tmp_path)
    assert not re.search("^(warning|failed)", printed, re.MULTILINE)
    assert "Tuning gained" in printed and "H1 accepted: new" in printed
