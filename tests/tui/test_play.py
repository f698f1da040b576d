from contextlib import asynccontextmanager

import pytest

from arena.runs.settings import RunSettings
from arena.stats.intervals import Scores
from protocol.errors import ArenaError
from protocol.records import GameSpec
from tests.support import calling, local_arena, seeded
from tests.tui.driving import driving
from tui.commands.play import final_score, person_match, started_match
from tui.screens.base import BaseScreen
from tui.widgets.chooser import ActionChooser, Offer


@asynccontextmanager
async def seated(game, games=1, policy=seeded, bots=1, **options):
    async with local_arena() as place:
        await place.bot("[b]ob", policy, batch=9)
        spec = person_match(GameSpec(game, options), ["remote:[b]ob"] * bots, games, "1")
        async with (
            started_match(RunSettings(arena=place.url), place.client, spec) as (screen, match),
            driving([screen]) as tv,
        ):

            async def stored():
                await match
                return [record.legs[0] async for record in place.client.sets(1)]

            yield tv, stored


@pytest.fixture(autouse=True)
def no_suspense(monkeypatch):
    monkeypatch.setattr("tui.screens.play.PACE_SECONDS", 0)


async def click(tv, target):
    canvas = tv.screen.panels.canvas
    cells = ((x, y) for y in range(canvas.height) for x in range(canvas.width))
    await tv.pilot.click(
        tv.screen.panels, next(at for at in cells if canvas.target_at(*at) == target)
    )


async def test_poker_by_key_and_button_with_fresh_deals_and_true_winnings():
    async with seated("holdem", 3, calling, bots=2) as (tv, stored):
        for number in (1, 2, 3):
            await tv.sees(f"game {number}", "Your turn", "You hold", "Pot", "r Raise")
            assert "╳" in tv.text
            if number == 2:
                await tv.pilot.click("#raise")
            while await tv.until(lambda: tv.screen.legal) or "call" in tv.screen.legal:
                await tv.press("c")
            await tv.sees(f"Winnings, {number} game", "remote:[b]ob")
            if number < 3:
                await tv.press("enter")
        await tv.sees("That was the last game")
        games = await stored()
        assert [game.seats.index(0) for game in games] == [0, 1, 2]
        assert [game.actions.count("raise") for game in games] == [0, 1, 0]
        assert len({str(game.deal) for game in games}) == 3
        for entrant, results in enumerate(tv.screen.results):
            won = sum(game.payoffs[game.seats.index(entrant)] for game in games)
            assert results.mean * 3 == pytest.approx(won)


async def test_a_person_sizes_a_bet_by_typing_or_from_a_list():
    async with seated("nlhe", 1, calling) as (tv, stored):
        await tv.sees("Your turn", "You 19,900", "Raise…")
        await tv.press("r")
        await tv.sees("Raise to how much? 200–20,000", "all in")
        await tv.press("escape")
        await tv.sees("Your turn")
        await tv.press("r")
        await tv.sees("all in")
        await tv.press(*"150", "enter")
        await tv.sees("Not legal: 150", "200–20,000")
        await tv.press(*"275", "enter")
        await tv.sees("You raise to 275", "Bet…")
        await tv.press("b")
        await tv.sees("Bet how much? 100–19,725")
        await tv.press("down", "enter")
        await tv.sees("You bet 275", "Bet…")
        await tv.press("b")
        await tv.sees("all in")
        await tv.press(*"19450", "enter")
        await tv.sees("200 bb")
        (game,) = await stored()
        assert [action for action in game.actions if action != "call"] == [
            "raise 275",
            "raise 550",
            "raise 20000",
        ]


async def test_lines_of_action_by_mouse_and_by_typing():
    async with seated("loa", random_moves=0, max_moves=3) as (tv, stored):
        await tv.sees("Your turn", "Black ▸ You")
        await click(tv, "b1")
        await click(tv, "b2")
        await tv.sees("Not legal: b1b2.")
        await click(tv, "b1")
        await tv.until(lambda: sorted(tv.screen.chooser.offers) == ["b1-b3", "b1-d3", "b1-h1"])
        await click(tv, "d3")
        await tv.sees("You play b1-d3", "Your turn")
        await tv.press("z", "backspace", "g", "8")
        move = tv.screen.chooser.offers[1]
        await tv.press("down", "down", "enter")
        await tv.sees("Ended by move cap", "You draw")
        assert move.startswith("g8") and (await stored())[0].actions[::2] == ["b1-d3", move]


@pytest.mark.parametrize(
    ("game", "options", "keys", "action"),
    [
        ("campaign", {"rounds": 1}, ["2", "2", "1", "enter"], "2,2,1"),
        ("pennies", {}, ["t"], "tails"),
        ("von-neumann", {}, ["k"], "call"),
        ("matrix", {"payoffs": [[1], [2]], "rows": ["Up", "quit"]}, ["q", "down", "enter"], "quit"),
    ],
)
async def test_the_other_games_take_keys(game, options, keys, action):
    async with seated(game, **options) as (tv, stored):
        await tv.sees("Your turn")
        await tv.press(*keys)
        await tv.sees("That was the last game", ", 1 game")
        assert (await stored())[0].actions[0] == action


NAMED_ROWS = {"payoffs": [[1], [2], [3]], "rows": ["10", "up", "down"]}


@pytest.mark.parametrize(
    ("game", "options", "wrong", "right", "action"),
    [
        ("loa", {"random_moves": 0, "max_moves": 1}, ["b1b2", "b1", "qb1b3"], "B1-B3", "b1-b3"),
        ("campaign", {"rounds": 1}, ["2291", "22"], "2,2,1", "2,2,1"),
        ("campaign", {"rounds": 1, "units": 12}, ["1,1,1"], "1,1,10", "1,1,10"),
        ("matrix", NAMED_ROWS, ["1", "ups"], "10", "10"),
    ],
)
async def test_an_illegal_move_is_refused_and_never_becomes_another(
    game, options, wrong, right, action
):
    async with seated(game, **options) as (tv, stored):
        await tv.sees("Your turn")
        for typed in wrong:
            tv.burst("escape", *typed, "enter")
            await tv.sees(f"Not legal: {typed}.")
        tv.burst("escape", *right, "enter")
        assert (await stored())[0].actions[0] == action


async def test_a_move_is_played_by_a_click_on_the_list():
    async with seated("matrix", **NAMED_ROWS) as (tv, stored):
        await tv.sees("Your turn", "down")
        await tv.pilot.click(tv.screen.chooser, (2, 2))
        assert (await stored())[0].actions[0] == "up"


async def test_keys_that_arrive_together_are_taken_in_order():
    async with seated("loa", random_moves=0, max_moves=1) as (tv, stored):
        await tv.sees("Your turn")
        tv.burst(*"b1b3", "backspace", "backspace", *"d3", "enter")
        assert (await stored())[0].actions == ["b1-d3"]


async def test_actions_that_differ_only_in_case_are_told_apart():
    async with driving([screen := BaseScreen()]):
        await screen.mount(chooser := ActionChooser(None, None))
        chooser.offer(lambda typed: {x: Offer(x, x.lower()) for x in ("bxc3", "Bxc3")})
        for typed, pointed in (("Bxc3", "Bxc3"), ("bxc3", "bxc3"), ("BXC3", "")):
            chooser.narrow(typed)
            assert chooser.pointed == pointed


async def test_the_rules_are_shown_and_a_game_is_resigned_on_the_second_press():
    async with seated("kuhn") as (tv, stored):
        await tv.sees("Your turn", "^r Resign", "? Help", "^q Quit")
        await tv.press("f")
        await tv.sees("Not legal: f.")
        await tv.press("?")
        await tv.sees("The deck is a queen, a king and an ace.", "r b", "Resign this game")
        await tv.press("c", "escape", "ctrl+r", "x", "ctrl+r")
        await tv.sees("Ctrl-R again resigns")
        await tv.press("ctrl+r")
        await tv.sees("You resign", "You lose 1")
        (game,) = await stored()  # Though no move was ever made, the match does not fail.
        assert [each.detail for each in game.forfeits] == ["resigned"]


def test_a_clean_sweep_is_not_reported_as_certain():
    results = Scores()
    for _ in range(3):
        results.add(1)
    words = final_score(person_match(GameSpec("loa"), ["random"], 3, None), results)
    assert "3 in 3 games of loa: 1.000 (0.29, 1.00)" in words


def test_no_two_sessions_share_a_seed_and_no_set_has_a_second_leg():
    first, second = (person_match(GameSpec("kuhn"), ["caller"], 5, None) for _ in range(2))
    assert first.seed != second.seed and first.pairing == "none"


def test_a_wrong_number_of_bots_is_refused():
    with pytest.raises(ArenaError, match="kuhn seats you and 1 bot, not 2"):
        person_match(GameSpec("kuhn"), ["caller", "caller"], 5, None)


@pytest.mark.parametrize("options", [{}, {"random_moves": 2}, {"openings": ["b1-b3"]}])
def test_a_person_starts_from_the_usual_position_unless_they_ask_for_another(options):
    spec = person_match(GameSpec("loa", options), ["random"], 1, None)
    assert spec.game.options == (options or {"random_moves": 0})
