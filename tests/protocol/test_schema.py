import json
import re
from contextlib import suppress
from pathlib import Path

import jsonschema
import msgspec
import pytest
from hypothesis import given
from hypothesis import strategies as st

from docs.reference.make_schema import schema
from protocol import messages as m
from protocol.transport import decode_known
from tests.support import local_arena, match_of

DOCS = Path(__file__).resolve().parents[2] / "docs"
FRAMES = m.Hello | m.Answers | m.ToBot | m.Request | m.Reply
SCHEMA = schema()
WORDS = sorted({key for each in SCHEMA["$defs"].values() for key in each["properties"]})
JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=3),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(WORDS), inner),
    max_leaves=8,
)


def test_the_published_schema_is_current():
    assert json.loads((DOCS / "protocol.schema.json").read_text()) == SCHEMA, (
        "run: python -m docs.reference.make_schema"
    )


def test_the_docs_name_every_message_and_their_examples_are_valid():
    text = (DOCS / "reference/protocol.md").read_text(encoding="utf-8")
    assert [tag for tag in SCHEMA["discriminator"]["mapping"] if f"`{tag}`" not in text] == []
    for example in re.findall(r"```json\n(.*?)```", text, re.DOTALL):
        jsonschema.validate(json.loads(example), SCHEMA)
        msgspec.json.decode(example, type=FRAMES)


async def test_real_frames_satisfy_the_schema():
    async with local_arena() as place:
        bot = await place.bot("a", events=True)
        await place.play(match_of("holdem", "a", "a", sets=1))
    validator = jsonschema.Draft202012Validator(SCHEMA)
    assert bot.frames
    assert all(validator.is_valid(frame) for frame in bot.frames)


@given(st.sampled_from(sorted(SCHEMA["discriminator"]["mapping"])), st.data())
def test_any_frame_is_refused_or_survives_a_round_trip(tag, data):
    fields = SCHEMA["$defs"][SCHEMA["discriminator"]["mapping"][tag].split("/")[-1]]["properties"]
    frame = data.draw(st.fixed_dictionaries({}, optional=dict.fromkeys(fields, st.just(1) | JSON)))
    with suppress(msgspec.DecodeError):
        message = msgspec.json.decode(json.dumps(frame | {"type": tag}), type=FRAMES)
        assert msgspec.json.decode(msgspec.json.encode(message), type=FRAMES) == message


def test_clients_skip_a_type_from_a_later_release_but_not_a_broken_frame():
    decoder = msgspec.json.Decoder(m.ToBot)
    assert decode_known(decoder, b'{"type": "news"}') is None
    with pytest.raises(msgspec.ValidationError):
        decode_known(decoder, b'{"type": "turns"}')
