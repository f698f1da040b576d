"""The types of the library's keywords, and their check. Tournament files use them too."""

import inspect
import os
from collections.abc import Callable, Coroutine
from functools import wraps
from typing import Annotated, Any, ParamSpec, TypeVar, get_args, get_origin

import msgspec
from msgspec import Meta

from protocol.errors import ArenaError, printable, suggest
from protocol.records import LuckTerms, Pairing

P = ParamSpec("P")
T = TypeVar("T")

PathLike = str | os.PathLike[str]
Text = Annotated[str, Meta(description="text in quotes")]
Switch = Annotated[bool | None, Meta(description="true or false")]
Count = Annotated[int, Meta(ge=1, le=10**12, description="a whole number from 1")]
Seconds = Annotated[float, Meta(gt=0, le=1e9, description="a number of seconds above 0")]
Margin = Annotated[float, Meta(ge=0, le=1e6, description="seconds from 0")]
ClockText = Annotated[str | float | None, Meta(description='seconds, as in "10+0.1"')]
Rule = Annotated[
    str | dict[str, Any] | None, Meta(description='keys and values, as in "movecount=3,score=400"')
]
Seed = Annotated[str | int | None, Meta(description="text or a whole number")]
PairingName = Annotated[Pairing, Meta(description="none, antithetic, duplicate or full")]
LuckTermsName = Annotated[LuckTerms, Meta(description="all or board")]
Workers = Annotated[int, Meta(ge=1, le=1000, description="a whole number from 1 to 1,000")]
Megabytes = Annotated[int, Meta(ge=64, le=10**7, description="megabytes, from 64")]
ProcessCount = Annotated[int, Meta(ge=8, le=10**5, description="a whole number from 8")]


def described(kind: Any) -> str | None:
    """Return what a type takes, if it is one of those above, or one of them or None."""
    for each in (kind, *get_args(kind)):
        if get_origin(each) is Annotated:
            description: str = each.__metadata__[-1].description
            return description
    return None


def check_keyword(name: str, value: Any, kind: Any) -> Any:
    """Return a value as its type, if that is a described one. numpy's numbers are taken too."""
    if (wanted := described(kind)) is None:
        return value
    try:
        return msgspec.convert(value.tolist() if hasattr(value, "tolist") else value, kind)
    except msgspec.ValidationError:
        raise ArenaError(f"{name} must be {wanted}, not {printable(repr(value), 60)}.") from None


def checking(
    function: Callable[P, Coroutine[Any, Any, T]],
) -> Callable[P, Coroutine[Any, Any, T]]:
    """Have a library function refuse wrong and unknown keywords with ArenaError.

    Its ``**`` parameter, if it has one, must be annotated with an unpacked TypedDict.
    """
    kinds: dict[str, Any] = {}
    for name, parameter in inspect.signature(function).parameters.items():
        if parameter.kind is parameter.VAR_KEYWORD:
            kinds |= get_args(parameter.annotation)[0].__annotations__
        elif parameter.kind is not parameter.VAR_POSITIONAL:
            kinds[name] = parameter.annotation

    @wraps(function)
    async def checked(*arguments: P.args, **keywords: P.kwargs) -> T:
        for name, value in keywords.items():
            if name not in kinds:
                raise ArenaError(f"there is no keyword {name!r}. {suggest(name, kinds)}")
            keywords[name] = check_keyword(name, value, kinds[name])
        return await function(*arguments, **keywords)

    return checked
