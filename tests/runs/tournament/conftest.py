import pytest

from arena.runs.tournament.file import read_tournament_file


@pytest.fixture(scope="session")
def plan_of(tmp_path_factory):
    folder = tmp_path_factory.mktemp("our léague")
    (folder / "alice.py").write_text("")

    def plan_of(text, encoding="utf-8", **more):
        (folder / "league.toml").write_bytes(text.encode(encoding, "replace"))
        return read_tournament_file(folder / "league.toml", **more)

    return plan_of


@pytest.fixture(scope="session")
def league(plan_of):
    """A plan of bots named a, b, c and so on."""

    def league(count, settings="", game="holdem"):
        bots = "".join(f'{name} = "random"\n' for name in "abcdefghijklmnopqrstuvwxyz"[:count])
        return plan_of(f'game = "{game}"\n{settings}\n[bots]\n{bots}')

    return league
