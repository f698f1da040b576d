"""Passing on to a broker what any spectator sees, so no more than that can leak."""

import asyncio
import logging
from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass, field

import aiomqtt

from arena.spectate.mirror import ArenaMirror, match_summary, pauses, thinned
from arena.spectate.mqtt import topics
from arena.spectate.mqtt.broker import Broker, read_broker
from arena.spectate.mqtt.loop_thread import LoopThread
from protocol.errors import ArenaError
from protocol.paths import without_folders
from protocol.records import Json, MatchSample, Run
from protocol.transport import encode

log = logging.getLogger("arena")

TICK = 0.5
"""Seconds between rounds of publishing."""
FLUSH_SECONDS = 3.0
"""How long a command that has finished waits for the broker to take its last messages."""
INTERRUPTED_FLUSH_SECONDS = 0.5
MAX_RETAINED_RUNS = 500
AT_ONCE = 20
"""Messages that may await the broker's acknowledgement together."""
HISTORY_STEPS = 200
HISTORY_BYTES = 2**18


@asynccontextmanager
async def publishing(url: str, broker_url: str, token: str | None = None) -> AsyncIterator[None]:
    """Publish the arena at the URL while the block runs. A dead broker only draws a warning."""
    publisher = Publisher(ArenaMirror(url, token=token), read_broker(broker_url))
    thread, patience = LoopThread(publisher.run), FLUSH_SECONDS
    try:
        yield
    except asyncio.CancelledError:
        patience = INTERRUPTED_FLUSH_SECONDS
        raise
    finally:
        await thread.finish(patience)
        if not publisher.flushed:
            log.warning(
                "Warning: the last results did not reach the broker at %s.", publisher.broker
            )


@dataclass
class RunDetails:
    """What was fetched about a run, and how the run stood then."""

    run: Run | None = None
    steps: list[Json] = field(default_factory=list)
    history: list[Json] | None = None
    """As many of the steps as fit a message."""
    last: MatchSample | None = None
    """The last set of a match that is over."""


class Publisher:
    """Nothing is queued: each round sends what differs from what the broker is known to hold."""

    def __init__(self, mirror: ArenaMirror, broker: Broker) -> None:
        self.broker = broker
        self.flushed = False
        self._mirror = mirror
        self._held: dict[str, object] = {}
        """What this connection has had retained, by topic."""
        self._topics: set[str] = set()
        """Where any connection may have left something."""
        self._announced: dict[int, Run] = {}
        self._details: dict[int, RunDetails] = {}
        self._failure: str | None = None

    async def run(self, closing: asyncio.Event) -> None:
        """Publish until told to close, connecting again as often as it takes."""
        try:
            async with self._mirror.following():
                await self._keep_connected(closing)
        except ArenaError as error:
            log.warning("Warning: nothing goes to the broker: %s", error)

    async def _keep_connected(self, closing: asyncio.Event) -> None:
        will = aiomqtt.Will(self._topic(topics.STATUS), encode(topics.OFFLINE), 1, retain=True)
        waits = pauses()
        while True:
            last_try = closing.is_set()
            try:
                async with self.broker.client(will) as client:
                    waits = pauses()
                    await self._serve(client, closing)
                    return
            except aiomqtt.MqttError as error:
                if last_try or self.flushed:
                    return
                if self._failure is None:
                    self._failure = self.broker.explain(error)
                    log.warning(
                        "Warning: %s Play goes on, and publishing will catch up.", self._failure
                    )
            await _pause(closing, next(waits))

    async def _serve(self, client: aiomqtt.Client, closing: asyncio.Event) -> None:
        self._held = {}  # A broker that restarted may have forgotten everything.
        # Nothing is subscribed, so this ends only with the connection, even while all is quiet.
        lost = asyncio.ensure_future(anext(client.messages))
        try:
            while not closing.is_set():
                await self._publish(client)
                self._failure = None
                await _pause(closing, TICK)
                if lost.done():
                    lost.result()
            with suppress(ArenaError):
                await self._mirror.catch_up()
            await self._publish(client)
            await self._send_offline(client)
            self.flushed = True
        except asyncio.CancelledError:
            with suppress(aiomqtt.MqttError):
                await self._send_offline(client)
            raise
        finally:
            if not lost.cancel():
                lost.exception()

    async def _send_offline(self, client: aiomqtt.Client) -> None:
        """aiomqtt always disconnects cleanly, and then the broker discards the will."""
        await self._send(client, [(topics.STATUS, topics.OFFLINE)], retain=True)

    async def _publish(self, client: aiomqtt.Client) -> None:
        await self._fetch_details()
        runs = sorted(self._mirror.runs.values(), key=lambda run: (run.status == "running", run.id))
        runs = runs[-MAX_RETAINED_RUNS:]
        wanted = self._state(runs)
        gone = dict.fromkeys(self._topics - wanted.keys())
        self._topics |= wanted.keys()
        changed = [item for item in (wanted | gone).items() if item not in self._held.items()]
        await self._send(client, changed, retain=True)
        self._held, self._topics = wanted, set(wanted)
        ended = {run.id: run for run in runs if run.status != "running"}
        news = [run for run in ended.values() if self._announced.get(run.id) != run]
        await self._send(client, [(topics.RESULTS, run) for run in news], retain=False)
        self._announced = ended

    def _state(self, runs: list[Run]) -> dict[str, object]:
        """Return what should be retained. None removes whatever an earlier arena left there."""
        mirror = self._mirror
        online = mirror.trouble is None
        running = [run.id for run in runs if online and run.status == "running"]
        state: dict[str, object] = {
            topics.STATUS: topics.Status(topics.VERSION, online, running),
            topics.BOTS: mirror.bots,
        }
        for run in runs:
            details = self._details.get(run.id) or RunDetails()
            state[topics.of_run(run.id, "history")] = mirror.curves.get(run.id) or details.history
            state[topics.of_run(run.id, "glimpse")] = details.last or mirror.samples.get(run.id)
            state[topics.of_run(run.id, "summary")] = run
        return state

    async def _fetch_details(self) -> None:
        """Fetch what the feed leaves out, parents first, since their end uncovers their matches."""
        runs = self._mirror.runs
        self._details = {
            run_id: details for run_id, details in self._details.items() if run_id in runs
        }
        for of_matches, fetch in ((False, self._fetch_parent), (True, self._fetch_match)):
            for run in [each for each in runs.values() if (each.kind == "match") == of_matches]:
                details = self._details.setdefault(run.id, RunDetails())
                if details.run is not run:
                    with suppress(ArenaError):
                        await fetch(run, details)

    async def _fetch_parent(self, run: Run, details: RunDetails) -> None:
        if (steps := await self._mirror.steps(run.id, details.steps)) is not details.steps:
            room = min(HISTORY_STEPS, max(HISTORY_BYTES // len(encode(steps[-1])), 1))
            details.steps, details.history = steps, thinned(steps, room)
        if run.status != "running":
            await self._mirror.load(run.id)
        details.run = run

    async def _fetch_match(self, run: Run, details: RunDetails) -> None:
        details.last, parent = None, self._mirror.runs.get(run.parent or 0)
        if "running" not in (run.status, parent and parent.status):
            summary = match_summary(run)
            last = await self._mirror.set_before(run.id, summary.sets if summary else 0)
            details.run, details.last = run, MatchSample(run.id, last)

    async def _send(
        self, client: aiomqtt.Client, messages: Sequence[tuple[str, object]], *, retain: bool
    ) -> None:
        for start in range(0, len(messages), AT_ONCE):
            sending = [
                client.publish(self._topic(name), _payload(body), 1, retain)
                for name, body in messages[start : start + AT_ONCE]
            ]
            for outcome in await asyncio.gather(*sending, return_exceptions=True):
                if outcome is not None:
                    raise outcome

    def _topic(self, name: str) -> str:
        return f"{self.broker.prefix}/{name}"


def _payload(body: object) -> bytes | None:
    return None if body is None else encode(without_folders(body))


async def _pause(closing: asyncio.Event, seconds: float) -> None:
    with suppress(TimeoutError):
        async with asyncio.timeout(seconds):
            await closing.wait()
