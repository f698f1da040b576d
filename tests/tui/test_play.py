from contextlib import asynccontextmanager

import pytest

from arena.runs.settings import RunSettings
from protocol.errors import ArenaError
from protocol.records import GameSpec
from tests.support import calling, local_arena, seeded
from tests.tui.driving import driving
from tui.commands.play import person_match, started_match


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


async def test_lines_of_action_by_mouse_and_by_typing():
    async with seated("loa", random_moves=0, max_moves=3) as (tv, stored):
        await tv.sees("Your turn", "Black ▸ You")
        await click(tv, "e4")
        await click(tv, "b1")
        await tv.until(lambda: sorted(tv.screen.chooser.offers) == ["b1-b3", "b1-d3", "b1-h1"])
        await click(tv, "d3")
        await tv.sees("You play b1-d3", "Your turn")
        await tv.press("z", "g", "8", "backspace", "8")
        move = tv.screen.chooser.offers[1]
        await tv.press("down", "enter")
        await tv.sees("Ended by move cap", "You draw")
        assert move.startswith("g8") and (await stored())[0].actions[::2] == ["b1-d3", move]


@pytest.mark.parametrize(
    ("game", "options", "keys", "action"),
    [
        ("campaign", {"rounds": 1}, ["2", "2", "1", "enter"], "2,2,1"),
        ("pennies", {}, ["t"], "tails"),
        ("von-neumann", {}, ["k"], "call"),
        ("matrix", {"payoffs": [[1], [2]], "rows": ["Up", "quit"]}, ["q", "enter"], "quit"),
    ],
)
async def test_the_other_games_take_keys(game, options, keys, action):
    async with seated(game, **options) as (tv, stored):
        await tv.sees("Your turn")
        await tv.press(*keys)
        await tv.sees("That was the last game", ", 1 game")
        assert (await stored())[0].actions[0] == action


def test_no_two_sessions_share_a_seed_and_no_set_has_a_second_leg():
    first, second = (person_match(GameSpec("kuhn"), ["caller"], 5, None) for _ in range(2))
    assert first.seed != second.seed and first.pairing == "none"


def test_a_wrong_number_of_bots_is_refused():
    with pytest.raises(ArenaError, match="kuhn seats you and 1 bot, not 2"):
        person_match(GameSpec("kuhn"), ["caller", "caller"], 5, None)
