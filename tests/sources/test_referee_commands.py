import shlex

import pytest

from arena.sources.commands import RefereeCommand, fill_bot_command
from arena.sources.games import load_game
from arena.sources.parsing import parse_bot, parse_referee
from protocol.errors import ArenaError

BOTS = ["a 'x' {seed}", "%P1%"]


@pytest.mark.parametrize(
    ("command", "words", "seats", "seeded"),
    [
        ("r {seed} {p2} {p1}", ["7", BOTS[1], BOTS[0]], 2, True),
        ("r {SEED} {PLAYERS} {x}", ["7", *BOTS, "{x}"], None, True),
        ("r %DIR%/%P1% %P2%", [f"bots/{BOTS[0]}", BOTS[1]], 2, False),
        ("r -p=%ALL_PLAYERS%", [f"-p={bot}" for bot in BOTS], None, False),
        ("r", ["-p1", BOTS[0], "-p2", BOTS[1], "-d", "seed=7"], None, True),
        ("r -seed {seed}", ["-seed", "7", "-p1", BOTS[0], "-p2", BOTS[1]], None, True),
    ],
)
def test_each_tools_placeholders(command, words, seats, seeded):
    referee = RefereeCommand(command.split())
    assert (referee.fill(7, BOTS)[1:], referee.seats, referee.seeded) == (words, seats, seeded)


def test_a_value_stays_one_word_of_its_bots_command():
    text = """./b --say {say} --w={w} {w[1]} {on} '{"a": 1}' {{say}}"""
    values = {"say": """it's "{on}" $HOME""", "w": [1, 2.5], "on": True}
    filled = shlex.split(fill_bot_command(text, values))
    assert filled == [
        "./b",
        "--say",
        values["say"],
        "--w=1,2.5",
        "2.5",
        "true",
        '{"a": 1}',
        "{say}",
    ]


@pytest.mark.parametrize(
    ("text", "name", "command", "options"),
    [
        ("my new=sh bot.sh", "my new", "sh bot.sh", {}),
        ("sh bot.sh depth=3", None, "sh bot.sh depth=3", {}),
        ("unknown --depth=3", None, "unknown --depth=3", {}),
        ("java -Xlog:gc=off -jar b.jar", None, "java -Xlog:gc=off -jar b.jar", {}),
        ("n=b -s={s}:s=go wide,t=1", "n", "b -s={s}", {"s": "go wide", "t": "1"}),
        ("random", None, "random", {}),
    ],
)
def test_a_bot_is_a_plain_command(text, name, command, options):
    spec = parse_bot(text, game=load_game("referee:r"))
    assert (spec.name, spec.target, spec.options) == (name, command, options)


def test_the_arena_is_not_told_the_command():
    text = "referee:r --secret {seed} {p1} {p2}:payoff=score,dir=old bots"
    assert "secret" not in repr(load_game(text)) and "old bots" not in repr(load_game(text))
    assert parse_referee(text).options == {"payoff": "score", "dir": "old bots"}


@pytest.mark.parametrize(
    ("game", "reason"),
    [
        ("referee", "needs a command"),
        ("referee:r {p1} {p3}", "none left out"),
        ("referee:r {p1} {players}", "either"),
        ("referee:r {p1}", "not 1"),
        ("referee:r {players}:payof=score", "Did you mean 'payoff'"),
        ("referee:r {players}:payoff=scores", "Did you mean 'score'"),
        ("referee:r {players}:low=3,high=1", "below"),
    ],
)
def test_a_wrong_referee_is_refused(game, reason):
    with pytest.raises(ArenaError, match=reason):
        load_game(game)
