import asyncio

from arena.processes import supervisor
from arena.processes.status import Connected


async def test_a_count_from_before_a_worker_connected_shows_no_hang(monkeypatch):
    monkeypatch.setattr(supervisor, "POLL_SECONDS", 0)
    asked, connected, asked_again = asyncio.Event(), asyncio.Event(), asyncio.Event()
    monkeypatch.setattr(supervisor, "HUNG_SECONDS", 0.01)

    async def work(on_status):
        await asked.wait()
        on_status(Connected("bot"))
        connected.set()
        await asyncio.Future()

    async def count():
        if asked.is_set():
            await asyncio.sleep(0.02)
            asked_again.set()
            return 1
        asked.set()
        await connected.wait()
        await asyncio.sleep(0.02)
        return 0

    endings = []
    workers = supervisor.Supervisor(work, count, lambda why, _: endings.append(why) or 9, id)
    workers.grow(1)
    await asked_again.wait()
    await workers.stop()
    assert endings == []
