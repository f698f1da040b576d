from types import SimpleNamespace

from arena.host.core.batching import TurnBatcher


def ask(batcher, numbers, *, alone=False):
    for number in numbers:
        turn = SimpleNamespace(id=number)
        batcher.waiting.append(SimpleNamespace(turn=turn, wanted=True, alone=alone))
    return [turn.id for turn in batcher.next_batch(games=100)]


def test_a_few_turns_wait_for_more_while_the_bot_has_plenty():
    batcher = TurnBatcher(100)
    assert len(ask(batcher, range(30))) == 30
    assert ask(batcher, [30]) == ask(batcher, [31]) == []
    batcher.open.clear()
    assert ask(batcher, []) == [30, 31]


def test_a_turn_that_must_be_alone_shares_the_bot_with_no_other():
    batcher = TurnBatcher(100)
    assert ask(batcher, [1]) == [1]
    assert ask(batcher, [2], alone=True) == []
    batcher.open.clear()
    assert ask(batcher, [3]) == [2]
    assert ask(batcher, [4]) == []
