"""Decoding clients' frames, so that a flaw costs no more than the answer or request it is in."""

from typing import Any

import msgspec

from protocol import messages as m
from protocol.transport import Envelope
from protocol.turns import Answer

read_hello = msgspec.json.Decoder(m.Hello).decode
_answers = msgspec.json.Decoder(m.Answers).decode
_request: "msgspec.json.Decoder[m.Request]" = msgspec.json.Decoder(m.Request)


class _LooseAnswers(m.Message, tag="answers"):
    answers: list[dict[str, Any]]


def read_answers(frame: bytes) -> list[Answer]:
    """Return a frame's answers. One with an id but a wrong field becomes that turn's error."""
    try:
        return _answers(frame).answers
    except msgspec.ValidationError:
        return [_salvage(each) for each in msgspec.json.decode(frame, type=_LooseAnswers).answers]


def _salvage(fields: dict[str, Any]) -> Answer:
    try:  # Many languages write null for a field that they leave out.
        return msgspec.convert({k: v for k, v in fields.items() if v is not None}, Answer)
    except msgspec.ValidationError as error:
        if type(fields.get("id")) is not int:
            raise
        return Answer(fields["id"], error=f"cannot read the answer: {error}")


def read_request(frame: bytes) -> m.Request | m.Error:
    """Return a request, or the refusal of one that has a ref but is wrong or unknown."""
    try:
        return _request.decode(frame)
    except msgspec.ValidationError as error:
        if (ref := msgspec.json.decode(frame, type=Envelope).ref) is None:
            raise
        return m.Error(f"cannot read the request: {error}", ref)
