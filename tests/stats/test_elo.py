import pytest

from arena.stats.elo import elo_figures


def test_the_figures_agree_with_fastchess():
    figures = elo_figures([34, 54, 63, 64, 75])
    found = [figures[key] for key in ("elo", "elo_margin", "nelo", "nelo_margin")]
    assert found == pytest.approx([55.58, 27.65, 57.94, 28.28], abs=0.005)
    figures = elo_figures([332, 433, 498, 333, 334])
    found = [figures["elo"], figures["elo_margin"], 100 * figures["los"]]
    assert found == pytest.approx([-8.64, 10.33, 5.05], abs=0.005)


def test_normalised_elo_is_per_game_however_the_games_are_grouped():
    singles, independent_pairs = [40, 0, 60], [16, 0, 48, 0, 36]
    assert elo_figures(singles)["nelo"] == pytest.approx(elo_figures(independent_pairs)["nelo"])


@pytest.mark.parametrize("counts", [[0] * 5, [0, 0, 0, 0, 9], [9, 0, 0, 0, 0]])
def test_what_is_infinite_or_unknown_is_none(counts):
    figures = elo_figures(counts)
    assert figures.pop("counts") == counts
    assert set(figures.values()) == {None}
