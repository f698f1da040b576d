"""Decoding clients' frames, so that a flaw costs no more than the answer or request it is in."""

from collections.abc import Callable
from typing import Any, TypeVar

import msgspec

from protocol import messages as m
from protocol.errors import ArenaError
from protocol.transport import Envelope
from protocol.turns import Answer

T = TypeVar("T")
_hello = msgspec.json.Decoder(m.Hello).decode
_answers = msgspec.json.Decoder(m.Answers).decode
_request: "msgspec.json.Decoder[m.Request]" = msgspec.json.Decoder(m.Request)


class _LooseAnswers(m.Message, tag="answers"):
    answers: list[dict[str, Any]]


def read_hello(frame: bytes) -> m.Hello:
    return _read(_hello, frame, "hello")


def read_answers(frame: bytes) -> list[Answer]:
    """Return a frame's answers. One with an id but a wrong field becomes that turn's error."""
    return _read(_decode_answers, frame, "answers")


def read_request(frame: bytes) -> m.Request | m.Error:
    """Return a request, or the refusal of one that has a ref but is wrong or unknown."""
    return _read(_decode_request, frame, "a request")


def _read(decode: Callable[[bytes], T], frame: bytes, expected: str) -> T:
    try:
        return decode(frame)
    except RecursionError:
        raise ArenaError("the frame nests too deeply.") from None
    except (msgspec.DecodeError, UnicodeError) as error:
        raise ArenaError(f"cannot read the frame as {expected}: {error}") from None


def _decode_answers(frame: bytes) -> list[Answer]:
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


def _decode_request(frame: bytes) -> m.Request | m.Error:
    try:
        return _request.decode(frame)
    except msgspec.ValidationError as error:
        if (ref := msgspec.json.decode(frame, type=Envelope).ref) is None:
            raise
        return m.Error(f"cannot read the request: {error}", ref)
