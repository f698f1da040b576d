"""Games drawn as shapes, for a page."""

import pytest

from arena import plugins
from arena.reports.drawing.geometry import shapes_with_steps
from arena.reports.drawing.shapes import Box, Symbol, Words
from arena.reports.painters.illustration import illustrate
from protocol.records import GameRecord, GameSpec
from tests.support import local_arena, match_of


async def frames_of(game, **options):
    async with local_arena() as place:
        await place.bot("a"), await place.bot("b")
        spec = match_of(game, "a", "b", sets=1)
        spec.game = plugins.with_options(GameSpec(game), options)
        run = (await place.client.play(spec)).run
        (record,) = [each async for each in place.client.sets(run.id)]
    return illustrate(run.game, record.legs[0], ["a", "b"])


def is_disc(shape):
    return isinstance(shape, Box) and shape.radius


@pytest.mark.parametrize(
    ("game", "options", "is_piece", "pieces"),
    [
        ("chess", {"random_moves": "0"}, lambda shape: isinstance(shape, Symbol), 32),
        ("loa", {"random_moves": "0", "max_moves": "9"}, is_disc, 24),
        ("leduc", {}, lambda shape: isinstance(shape, Symbol), 4),
    ],
)
async def test_pieces_and_cards_are_shapes_and_each_is_written_once(
    game, options, is_piece, pieces
):
    frames = await frames_of(game, **options)
    assert sum(map(bool, map(is_piece, frames[0].shapes))) == pieces
    words = "".join(shape.text for shape in frames[-1].shapes if isinstance(shape, Words))
    assert not set(words) & set("▀▄█▆▂♚♠") and frames[-1].caption
    written = shapes_with_steps(frames)
    for step in (0, len(frames) // 2, len(frames) - 1):
        shown = {shape for shape, spans in written if any(a <= step <= b for a, b in spans)}
        assert shown == set(frames[step].shapes)


def test_a_game_that_this_machine_lacks_is_shown_by_its_record():
    record = GameRecord((0, 1), {"pile": 3}, ["take2", "take1"], [1.0, -1.0])
    frames = illustrate(GameSpec("unheard-of"), record, ["a", "b"])
    assert len(frames) == 3 and "take1" in [shape.text for shape in frames[-1].shapes]
