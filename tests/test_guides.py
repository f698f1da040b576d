"""Each guide works when it is followed as written, and prints what it puts in “quotes”."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PATH = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"], "/usr/games"])
PROGRAMS = {"engine-author": "glaurung", "contest-programmer": "cc", "teacher": "bwrap"}


@pytest.mark.slow
@pytest.mark.parametrize("guide", sorted(ROOT.glob("docs/guides/*.md")), ids=lambda path: path.stem)
def test_a_guide_does_what_it_says(guide, tmp_path):
    if not shutil.which(program := PROGRAMS.get(guide.stem, "sh"), path=PATH):
        pytest.skip(f"needs {program}")
    text = guide.read_text(encoding="utf-8")
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    steps = [
        f"mkdir -p $(dirname {name})\ncat >{name} <<'END'\n{block}END\n" if name else block
        for name, block in re.findall(r"(?:Save this as `(\S+)`:\s+)?```\w+\n(.*?)```", text, re.S)
    ]
    done = subprocess.run(
        ["sh", "-ec", "".join(steps)],
        cwd=tmp_path,
        env=os.environ | {"PATH": PATH},
        capture_output=True,
        encoding="utf-8",
        timeout=600,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    printed, promised = " ".join(done.stdout.split()), re.findall("“(.+?)”", text)
    assert promised and [each for each in promised if each not in printed] == [], done.stdout
