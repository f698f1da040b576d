import re
import shlex
from pathlib import Path

TEXT = (Path(__file__).resolve().parents[1] / "docs" / "tutorial.md").read_text(encoding="utf-8")


def test_the_tutorials_commands_do_what_it_says(cli, tmp_path):
    (tmp_path / "rookie.py").write_text(re.search(r"```python\n(.*?)```", TEXT, re.DOTALL)[1])
    commands = "".join(re.findall(r"```sh\n(.*?)```", TEXT, re.DOTALL)).splitlines()
    printed = "".join(cli(*shlex.split(command)[1:]).stdout for command in commands)
    assert "rookie.py is stronger than caller" in printed
    assert "nash is stronger than rookie.py," in printed
    assert "nash is stronger than rookie.py:params" in printed
    assert "rookie.py:params=tuned.toml is stronger than rookie.py" in printed
