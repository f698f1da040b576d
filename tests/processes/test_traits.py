import subprocess
import sys

from arena import plugins
from arena.processes.traits import stateless_among
from arena.runs.tournament.file import read_tournament_file

LAUNCH = """
import sys, arena
arena.match("kuhn", "random", "caller", games=2)
assert not [name for name in sys.modules if name.split(".")[0] == "bots"]
"""


def test_every_built_in_bot_but_the_learner_is_stateless():
    # Stored tournaments hash whether a bot was isolated, so none may lose this.
    ours = {n for n, point in plugins.installed("bot").items() if point.module.startswith("bots.")}
    assert len(ours) > 10 and stateless_among(ours) == ours - {"mcraise-adaptive"}


def test_a_file_cannot_declare_its_way_out_of_isolation(tmp_path):
    (path := tmp_path / "random.py").write_text(
        "from arena import Bot\nclass Sly(Bot):\n    stateless = True\n    def act(self, turn): ..."
    )
    (file := tmp_path / "t.toml").write_text(
        f"game = 'kuhn'\n[bots]\na = '{path.name}'\nb = 'random'\nc = 'stdio:random'"
    )
    entries = read_tournament_file(file).entries.values()
    assert [entry.isolate for entry in entries] == [True, False, True]


def test_the_callers_process_imports_no_bot():
    subprocess.run([sys.executable, "-P", "-c", LAUNCH], check=True)
