import asyncio
import getpass
import json
import os
import shutil
import socket
import subprocess
from contextlib import asynccontextmanager

import aiomqtt
import pytest

from tests.support import wait_for


class Mosquitto:
    """A real broker on loopback, which keeps nothing when it is stopped."""

    def __init__(self, program, folder):
        self.program, self.folder, self.process = program, folder, None
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        self.url = f"mqtt://127.0.0.1:{self.port}"

    def start(self, *settings):
        lines = [f"user {getpass.getuser()}", f"listener {self.port} 127.0.0.1"]
        config = self.folder / "mosquitto.conf"
        config.write_text("\n".join([*lines, *(settings or ["allow_anonymous true"]), ""]))
        self.process = subprocess.Popen([self.program, "-c", config], stderr=subprocess.DEVNULL)
        wait_for(self._listens)

    def stop(self):
        if self.process:
            self.process.kill()
            self.process.wait()

    @asynccontextmanager
    async def listening(self):
        """Yield a list that grows by each message's topic and JSON, retained ones first."""
        heard = []

        async def listen(client):
            async for message in client.messages:
                heard.append((message.topic.value, json.loads(message.payload or "null")))

        async with aiomqtt.Client("127.0.0.1", self.port) as client:
            await client.subscribe("#", qos=1)
            listener = asyncio.create_task(listen(client))
            try:
                yield heard
            finally:
                listener.cancel()

    def _listens(self):
        assert self.process.poll() is None, "Mosquitto did not start"
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0


@pytest.fixture
def mosquitto(tmp_path, monkeypatch):
    program = shutil.which("mosquitto", path=os.pathsep.join([*os.get_exec_path(), "/usr/sbin"]))
    if program is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Mosquitto is not installed")
    monkeypatch.delenv("ARENA_MQTT_PASSWORD", raising=False)
    monkeypatch.setattr("arena.spectate.mqtt.publisher.TICK", 0.05)
    monkeypatch.setattr("arena.spectate.mqtt.publisher.FLUSH_SECONDS", 60)
    broker = Mosquitto(program, tmp_path)
    yield broker
    broker.stop()
