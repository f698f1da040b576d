import asyncio
import json

from arena.host.limits import Limits
from arena.host.stopwatch import Stopwatch
from arena.host.worker import Ticket, Worker
from protocol.messages import VERSION, Hello
from protocol.turns import Answer, Turn


class Question(Ticket):
    wanted = True

    def __init__(self, number):
        self.turn = Turn(number, "kuhn", number, 0, {}, ["call"], {}, 0, 0)
        self.patience, self.solo, self.losses = 300.0, False, 0

    def answered(self, answer, seconds):
        pass

    def failed(self, reason, detail):
        raise AssertionError(detail)


async def test_a_few_turns_wait_for_more_while_the_bot_has_plenty():
    sizes = []

    async def send(frame):
        sizes.append(len(json.loads(frame)["turns"]))

    async def ask(numbers):
        for number in numbers:
            worker.ask(Question(number))
        await asyncio.sleep(0)

    worker = Worker(Hello(VERSION, batch=100), Limits(), Stopwatch())
    worker.capacity = 100
    pump = asyncio.create_task(worker.pump(send))
    for numbers in (range(30), [30], [31]):
        await ask(numbers)
    assert sizes == [30]
    worker.receive([Answer(number, "call") for number in range(30)])
    await asyncio.sleep(0)
    assert sizes == [30, 2]
    pump.cancel()
    worker.close()
