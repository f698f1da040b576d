import json
import subprocess
import sys
from pathlib import Path

PLUGIN = Path(__file__).parents[2] / "examples" / "plugin"


def test_once_installed_its_game_and_bot_play(cli, tmp_path, monkeypatch):
    site = tmp_path / "site"
    offline = ["--no-index", "--no-build-isolation", "--no-deps", "--disable-pip-version-check"]
    install = [sys.executable, "-m", "pip", "install", "-q", *offline, "--target", site, PLUGIN]
    with monkeypatch.context() as patch:
        patch.delenv("PYTHONWARNINGS")  # pip itself uses what is deprecated.
        subprocess.run(install, check=True, capture_output=True)
    arguments = ["pig:goal=30", "holder:threshold=20", "holder:threshold=2", "--games", 200]
    done = cli(
        "match", *arguments, "--seed", 1, "--workers", 1, "--json", env={"PYTHONPATH": str(site)}
    )
    result = json.loads(done.stdout)
    assert result["test"]["elo"] > result["test"]["elo_margin"]
    assert [bot["forfeits"] for bot in result["bots"]] == [0, 0]
