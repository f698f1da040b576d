"""What was stored and said in version 1 still works. These fixtures are never regenerated."""

import json
import shutil

from tests.support import FIXTURES, holds, local_arena


def test_a_version_1_store_opens_whole_and_resumes(cli, private_store):
    shutil.copy(FIXTURES / "store-1.db", private_store)
    recorded = json.loads((FIXTURES / "store-1.json").read_text())
    for command, expected in recorded.items():
        printed = [json.loads(line) for line in cli(*command.split()).stdout.splitlines()]
        assert holds(printed, expected), command


async def test_a_version_1_exchange_is_answered_as_it_was():
    async with local_arena() as place:
        sockets = {}
        for line in (FIXTURES / "exchange-1.jsonl").read_text().splitlines():
            step = json.loads(line)
            if "hello" in step:
                sockets[step["who"]], frame = await place.hello(**step["hello"])
            else:
                if "send" in step:
                    for answer in step["send"].get("answers", ()):
                        answer["id"] = frame["turns"][0]["id"]
                    await sockets[step["who"]].send(json.dumps(step["send"]))
                    continue
                frame = json.loads(await sockets[step["who"]].recv())
            assert holds(frame, step["receive"]), step
