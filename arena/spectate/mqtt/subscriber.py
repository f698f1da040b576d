"""Spectating from a broker alone."""

import asyncio
from collections.abc import AsyncGenerator
from contextlib import suppress

import aiomqtt
import msgspec
from msgspec.json import decode

from arena.spectate.mirror import Mirror, Point, pauses
from arena.spectate.mqtt import topics
from arena.spectate.mqtt.broker import Broker, is_refusal
from protocol.errors import ArenaError
from protocol.records import BotInfo, Json, MatchSample, Run, SetRecord

MAX_SEEN_SETS = 50
"""How many sets of each match are remembered, to go back to."""
REFUSED = 0x80
"""A broker's answer to a subscription that it turns down."""


class BrokerMirror(Mirror):
    """The copy that retained messages feed. Of a match's sets it has the samples that it saw."""

    keeps_sets = False

    def __init__(self, broker: Broker) -> None:
        super().__init__(str(broker))
        self._broker = broker
        self._status: topics.Status | None = None
        self._published: dict[int, Run] = {}
        self._seen_sets: dict[int, dict[int, SetRecord]] = {}
        self._histories: dict[int, list[Json]] = {}

    async def follow(self) -> None:
        waits, prefix = pauses(), f"{self._broker.prefix}/"
        while True:
            try:
                async with self._broker.client() as client:
                    await self._subscribe(client, f"{prefix}#")
                    waits, self.trouble = pauses(), f"no arena has published to {self.address}."
                    self.reached = True
                    async for message in client.messages:
                        self.take(message.topic.value.removeprefix(prefix), message.payload)
            except aiomqtt.MqttError as error:
                self.trouble = self._broker.explain(error)
                if is_refusal(error) or not self.reached:
                    raise ArenaError(self.trouble) from None
            await asyncio.sleep(next(waits))

    def take(self, topic: str, payload: bytes) -> None:
        """Take in one message. Others may publish here too, so what does not fit is ignored."""
        with suppress(msgspec.DecodeError, UnicodeError, RecursionError):
            if topic == topics.STATUS:
                self._take_status(decode(payload, type=topics.Status))
            elif topic == topics.BOTS:
                self.bots = decode(payload, type=list[BotInfo])
            elif about := topics.split(topic):
                self._take_part(*about, payload)

    async def sets(self, run: int, first: int, limit: int) -> AsyncGenerator[SetRecord, None]:
        later = [each for each in self._seen(run) if each.number >= first]
        for record in later[:limit]:
            yield record

    async def set_before(self, run: int, number: int) -> SetRecord | None:
        return next((each for each in reversed(self._seen(run)) if each.number < number), None)

    async def steps(self, run: int, known: list[Json]) -> list[Json]:
        return self._histories.get(run, known)

    async def _subscribe(self, client: aiomqtt.Client, topic: str) -> None:
        """aiomqtt returns a refusal, where it raises other faults."""
        if REFUSED in await client.subscribe(topic):
            raise ArenaError(f"the broker at {self.address} does not let this user read {topic}.")

    def _seen(self, run: int) -> list[SetRecord]:
        return [record for _, record in sorted(self._seen_sets.get(run, {}).items())]

    def _take_status(self, status: topics.Status) -> None:
        if status.version > topics.VERSION:
            raise ArenaError(
                f"{self.address} has topics of version {status.version}, from a newer release; "
                f"this one reads up to {topics.VERSION}. Upgrade duplicate-arena."
            )
        self._status = status
        self.trouble = None if status.online else "the arena is offline; this is what it left."
        for run in list(self._published.values()):
            self._keep(run)

    def _take_part(self, run_id: int, part: str, payload: bytes) -> None:
        if part == "history":
            self._histories[run_id] = decode(payload or b"[]", type=list[Json])
            self.curves.pop(run_id, None)
            self.curves[run_id] = msgspec.convert(self._histories[run_id], list[Point])
        elif part == "glimpse" and payload:
            self.samples[run_id] = sample = decode(payload, type=MatchSample)
            self._remember(run_id, sample)
        elif part == "glimpse":
            self.samples.pop(run_id, None)
        elif not payload:
            self._forget(run_id)
        elif (run := decode(payload, type=Run)).id == run_id:
            if (known := self._published.get(run_id)) and known.created != run.created:
                self._seen_sets.pop(run_id, None)  # Another store has used the same id.
                self._remember(run_id, self.samples.get(run_id))
            self._published[run_id] = run
            self._keep(run)

    def _remember(self, run_id: int, sample: MatchSample | None) -> None:
        if sample and sample.latest:
            samples = self._seen_sets.setdefault(run_id, {})
            samples[sample.latest.number] = sample.latest
            if len(samples) > MAX_SEEN_SETS:
                del samples[next(iter(samples))]

    def _keep(self, run: Run) -> None:
        if run.status == "running" and self._status and run.id not in self._status.running:
            run = msgspec.structs.replace(run, status="stopped")
        super()._keep(run)

    def _forget(self, run: int) -> None:
        super()._forget(run)
        for table in (self._published, self._seen_sets, self._histories):
            table.pop(run, None)
