import asyncio
import math
import selectors
import time

from arena.host.stopwatch import Stopwatch


class CoarseTimers(selectors.SelectSelector):
    """Far coarser than Windows's, so that a busy machine cannot blur the difference."""

    def select(self, timeout=None):
        return super().select(timeout and math.ceil(timeout * 4) / 4)


def test_waiting_for_a_coarse_timer_is_not_taken_for_lag():
    async def charged_share():
        stopwatch = Stopwatch(lambda: None)
        stopwatch.count_clocks(+1)
        began, real = stopwatch.now(), time.perf_counter()
        await asyncio.sleep(0.4)
        stopwatch.close()
        return (stopwatch.now() - began) / (time.perf_counter() - real)

    with asyncio.Runner(loop_factory=lambda: asyncio.SelectorEventLoop(CoarseTimers())) as runner:
        assert runner.run(charged_share()) > 0.1


async def test_the_time_that_is_left_out_is_reported_as_lag(monkeypatch):
    monkeypatch.setattr("arena.host.stopwatch.FROZEN", math.inf)
    ticked = asyncio.Event()
    stopwatch = Stopwatch(ticked.set)
    stopwatch.count_clocks(+1)
    time.sleep(0.05)
    await ticked.wait()
    stopwatch.close()
    assert stopwatch.lag() > 0.04
