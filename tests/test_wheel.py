"""The built wheel, used as someone would use it: read-only, and far from this checkout."""

import json
import os
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path

from hatchling.builders.wheel import WheelBuilder

ROOT = Path(__file__).resolve().parents[1]
PACKAGES = ("protocol", "arena", "bots", "tuner", "tui")
BOT = """
from arena import Bot, Param

class Mine(Bot):
    params = {"bluff": Param(0.5, low=0.0, high=1.0)}

    def act(self, turn):
        return turn.legal[-1] if turn.rng.random() < turn.params["bluff"] else "call"
"""


def files(folder, names):
    found = (path for name in names for path in (folder / name).rglob("*") if path.is_file())
    return {path.relative_to(folder) for path in found if "__pycache__" not in path.parts}


def test_the_wheel_runs_beside_a_users_own_bots_and_protocol(tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", tmp_path / "env"], check=True)
    site = Path(sysconfig.get_path("purelib", "venv", {"base": str(tmp_path / "env")}))
    zipfile.ZipFile(wheel).extractall(site)
    assert files(site, PACKAGES) == files(ROOT, PACKAGES)
    # The dependencies are borrowed. A path added so does not bring the editable install along.
    (site / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    installed = set(site.rglob("*"))

    (work := tmp_path / "my work" / "bots").mkdir(parents=True)
    for shadow in ("__init__.py", "protocol.py", "../protocol.py"):
        (work / shadow).write_text("raise SystemExit('shadowed')")
    (work / "mine.py").write_text(BOT)

    def run(*arguments):
        python = Path(
            sysconfig.get_path("scripts", "venv", {"base": str(tmp_path / "env")}), "python"
        )
        environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1", "PYTHONPATH": ""}
        command = [python, "-P", *arguments]
        return subprocess.check_output(command, cwd=work.parent, env=environment, text=True)

    assert run("-c", "import arena; print(arena.__file__)").startswith(str(site))
    match = run("-m", "arena", "match", "leduc", "smooth-uct", "bots/mine.py", "--json")
    assert json.loads(match)["games"] == 1000
    tuning = run("-m", "arena", "tune", "kuhn", "bots/mine.py", "--games", "1000", "--json")
    assert set(json.loads(tuning)["params"]) == {"bluff"}
    assert set(site.rglob("*")) == installed
