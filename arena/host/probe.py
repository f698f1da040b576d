"""Putting a scheduler's own turns to a bot, outside any game."""

import asyncio

from arena.host.referee import next_id
from arena.host.roster import Pool
from arena.host.worker import Reason, Ticket
from protocol.errors import ArenaError
from protocol.messages import Probe
from protocol.params import check_params, defaults
from protocol.turns import Answer


class Question(Ticket):
    __slots__ = ("index", "inquiry")

    def __init__(self, inquiry: "Inquiry", index: int) -> None:
        self.inquiry, self.index = inquiry, index

    @property
    def wanted(self) -> bool:
        return not self.inquiry.done.done()

    def answered(self, answer: Answer, seconds: float) -> None:
        self.inquiry.take(self.index, answer)

    def failed(self, reason: Reason, detail: str) -> None:
        self.inquiry.take(self.index, Answer(0, error=f"{reason}: {detail}"))


class Inquiry:
    """The answers to one probe."""

    def __init__(self, count: int) -> None:
        self.count = count
        self.answers: dict[int, Answer] = {}
        self.done: asyncio.Future[None] = asyncio.get_running_loop().create_future()

    def take(self, index: int, answer: Answer) -> None:
        self.answers[index] = answer
        if len(self.answers) == self.count and not self.done.done():
            self.done.set_result(None)

    def abandon(self, pool: Pool) -> None:
        if not self.done.done():
            self.done.set_exception(ArenaError(f"{pool.name} disconnected, and did not return."))


async def probe(pool: Pool, request: Probe) -> list[Answer]:
    """Return a bot's answers, in the order of the turns and with their ids."""
    if not request.turns:
        return []
    ids = [turn.id for turn in request.turns]
    declared = pool.hello.params
    base = defaults(declared)
    for turn in request.turns:
        turn.id, turn.params = next_id(), base | check_params(pool.name, declared, turn.params)
    inquiry = Inquiry(len(ids))
    pool.on_gone.add(inquiry.abandon)
    try:
        for index, turn in enumerate(request.turns):
            question = Question(inquiry, index)
            question.turn, question.patience = turn, request.timeout
            question.solo, question.losses = False, 0
            pool.ask(question)
        await inquiry.done
    finally:
        pool.on_gone.discard(inquiry.abandon)
    for index, answer in inquiry.answers.items():
        answer.id = ids[index]
    return [inquiry.answers[index] for index in range(len(ids))]
