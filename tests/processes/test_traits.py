import subprocess
import sys

from arena import plugins
from arena.processes.traits import Traits, stateless_among, traits_of
from arena.runs.tournament.plan import Listed, make_entries
from arena.sources.spec import parse_bot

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
    names = str(path), "random", "stdio:random"
    listed = {name: Listed(parse_bot(name), None) for name in names}
    assert [entry.isolate for entry in make_entries(listed, True).values()] == [True, False, True]


def test_an_older_bots_own_use_of_the_names_is_ignored():
    class Older:
        max_workers = "many"

        def __init__(self, depth=3): ...

        def stateless(self): ...

    assert traits_of(Older) == Traits(options=["depth"])


def test_the_callers_process_imports_no_bot():
    subprocess.run([sys.executable, "-P", "-c", LAUNCH], check=True)
