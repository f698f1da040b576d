import pytest

from arena import plugins
from arena.games.poker.variants import Holdem, NoLimitHoldem
from arena.runs.check.game import GameCheck
from arena.runs.check.run import check

HIGH_CARD = """
import random, time
from arena import Game, State

class HighCard(Game):
    win_loss = True
    def deal(self, rng, players):
        return {"hole": rng.sample(range(50), players)}
    def start(self, deal, players):
        return Round(deal["hole"])

class Round(State):
    def __init__(self, cards):
        self.cards, self.to_act, self.actions = cards, (0,), []
    def legal(self, seat):
        return ["stay", "wait"]
    def view(self, seat):
        return {"mine": self.cards[seat], "said": list(self.actions)}
    def push(self, *actions):
        self.actions += actions
        self.to_act = (1,) if len(self.actions) == 1 else ()
        self.payoffs = [float(card == max(self.cards)) for card in self.cards]
"""


async def findings(tmp_path, old="", new="", **keywords):
    assert old in HIGH_CARD
    (tmp_path / "high.py").write_text(HIGH_CARD.replace(old, new))
    result = await check(tmp_path / "high.py", **keywords)
    found = [each for each in result.checks if each.status in ("warning", "failed")]
    assert result.ok == all(each.status == "warning" for each in found)
    return found


async def test_sound_rules_pass(tmp_path):
    assert not await findings(tmp_path)


@pytest.mark.parametrize(
    ("old", "new", "status", "words"),
    [
        ('["stay", "wait"]', "[0, 1]", "failed", "Actions must be strings"),
        ('["stay", "wait"]', "[]", "failed", "no legal action"),
        ("self.cards[seat],", "object(),", "failed", "view that is not JSON"),
        ("list(self.actions)", "self.actions", "failed", "changed 'said' in a view"),
        ("rng.sample", "random.sample", "failed", "draw only from rng"),
        ("== max(self.cards)", "> random.random() * 50", "failed", "two different games"),
        ("float(card ==", "2 * float(card ==", "failed", "win_loss means 1 and 0"),
        ("self.actions += actions", "self.actions += 'x'", "failed", "left actions out"),
        (
            "self.actions += actions",
            "self.cards.reverse(); self.actions += actions[:1]; self.cards.sort()",
            "failed",
            "changed the deal",
        ),
        (
            "self.cards[seat]",
            "self.cards[seat + 1]",
            "failed",
            "IndexError: list index out of range (high.py, line 18",
        ),
        ("win_loss = True", "players = range(3, 4)", "failed", "must override State.forfeit"),
        (
            "self.cards[seat]",
            "self.cards[:]",
            "warning",
            "seat 1's deal['hole'], as view['mine'][1]",
        ),
        ("rng.sample(range(50), players)", "[1, 2]", "warning", "every deal is the same"),
        ("win_loss = True", "", "warning", "Set win_loss = True"),
    ],
)
async def test_each_fault_is_named(tmp_path, old, new, status, words):
    first, *_ = await findings(tmp_path, old, new)
    assert first.status == status and words in first.detail


@pytest.mark.parametrize(
    "game",
    [NoLimitHoldem(), NoLimitHoldem("9/9/9/9/9"), type("Plain", (Holdem,), {"hands": False})()],
    ids=["any table", "five seats", "hands not declared"],
)
def test_a_board_of_five_cards_is_not_taken_for_the_hands_of_five_seats(game, monkeypatch):
    monkeypatch.setattr("arena.runs.check.game.MOST_GAMES", 12)
    monkeypatch.setattr("arena.runs.check.game.FEWEST_GAMES", 12)
    rules = GameCheck(game, "poker", "1")
    rules.plays()
    assert rules.secrets() == ("ok", "no view shows another seat's 'hole'")


async def test_a_game_that_never_ends_is_caught(tmp_path, monkeypatch):
    monkeypatch.setattr("arena.runs.check.playthrough.MAX_MOVES", 50)
    (found,) = await findings(tmp_path, "else ()", "else (0,)")
    assert "went on for 50 moves" in found.detail
    (found,) = await findings(tmp_path, "self.actions += actions", "time.sleep(60)", timeout=0.3)
    assert "took more than 0.3 s" in found.detail and "time.sleep(60)" in found.detail


@pytest.mark.parametrize(
    "name", [n for n in plugins.installed("game") if not plugins.load("game", n).external]
)
async def test_every_installed_game_passes(name, monkeypatch, tmp_path):
    monkeypatch.setattr("arena.runs.check.game.MOST_GAMES", 8)
    (tmp_path / "m.csv").write_text("1,0,2\n0,3,-1")
    options = {"matrix": f":file={tmp_path / 'm.csv'}", "openspiel": ":game=kuhn_poker"}
    result = await check(name + options.get(name, ""), timeout=120)
    assert [each for each in result.checks if each.status == "failed"] == []
    assert all(each.status != "warning" for each in result.checks if each.check == "hidden hands")
