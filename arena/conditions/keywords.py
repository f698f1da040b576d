"""Declaring a keyword once: for the library, the command line, files and the store.

Keywords are the fields of a ``TypedDict``, each annotated with a ``Flag``. One that is None counts
as not given.
"""

import inspect
import os
from collections.abc import Callable, Coroutine, Mapping
from dataclasses import dataclass
from functools import wraps
from typing import Annotated, Any, NamedTuple, ParamSpec, TypeVar, cast, get_args, get_origin

import msgspec
from msgspec import Meta

from arena.files.inputs import guarding_inputs
from protocol.errors import ArenaError, printable, suggest

P = ParamSpec("P")
T = TypeVar("T")

PathLike = str | os.PathLike[str]
Text = Annotated[str, Meta(description="text in quotes")]
Texts = Annotated[str | list[str], Meta(description="text, or a list of texts")]
Switch = Annotated[bool, Meta(description="true or false")]
Count = Annotated[int, Meta(ge=1, le=10**12, description="a whole number from 1")]
Seconds = Annotated[float, Meta(gt=0, le=10**9, description="a number of seconds above 0")]
Workers = Annotated[int, Meta(ge=1, le=1000, description="a whole number from 1 to 1,000")]


@dataclass(frozen=True)
class Flag:
    """How a keyword shows on the command line."""

    help: str
    default: Any = None
    metavar: str | None = None
    shown_default: str | None = None
    """Words for a default that depends on other things."""
    negatable: bool = False
    """Whether a switch also has a ``--no-`` form."""
    repeated: bool = False
    name: str | None = None
    """The flag's own, if that is not the keyword's."""
    always_shown: bool = False
    """Whether the command that repeats a run gives it even at its default, which may change."""


class Keyword(NamedTuple):
    kind: Any
    """The type of its values."""
    flag: Flag | None


def declared(keywords: type) -> dict[str, Keyword]:
    """Return the keywords of a ``TypedDict``."""
    found = {}
    for name, kind in keywords.__annotations__.items():
        *limits, flag = getattr(kind, "__metadata__", [None])
        if isinstance(flag, Flag):
            found[name] = Keyword(
                Annotated[kind.__origin__, *limits] if limits else kind.__origin__, flag
            )
        else:
            found[name] = Keyword(kind, None)
    return found


def with_defaults(keywords: type[T], given: Mapping[str, Any]) -> T:
    """Return every keyword of a kind, at its default unless it is given."""
    defaults = {name: each.flag and each.flag.default for name, each in declared(keywords).items()}
    return cast(T, defaults | {name: value for name, value in given.items() if value is not None})


def limits_of(kind: Any) -> tuple[Any, Meta] | None:
    """Return a described type, which may be optional, as its plain type and its limits."""
    for each in (kind, *get_args(kind)):
        if get_origin(each) is Annotated and isinstance(meta := each.__metadata__[-1], Meta):
            return each.__origin__, meta
    return None


def check_keyword(name: str, value: Any, kind: Any, *, strict: bool = True) -> Any:
    """Return a value as its type, if that is a described one. numpy's numbers are taken too."""
    if (limits := limits_of(kind)) is None:
        return value
    try:
        plain = value.tolist() if hasattr(value, "tolist") else value
        return msgspec.convert(plain, kind, strict=strict)
    except msgspec.ValidationError:
        wanted, shown = limits[1].description, printable(repr(value), 60)
        raise ArenaError(f"{name} must be {wanted}, not {shown}.") from None


def checking(
    function: Callable[P, Coroutine[Any, Any, T]],
) -> Callable[P, Coroutine[Any, Any, T]]:
    """Have a library function refuse wrong and unknown keywords, and show them all in its help.

    Its ``**`` parameter, if it has one, must be annotated with an unpacked TypedDict. Each call is
    a job, whose outputs cannot replace its inputs.
    """
    signature = inspect.signature(function)
    parameters = [each for each in signature.parameters.values() if each.kind != each.VAR_KEYWORD]
    for rest in signature.parameters.values():
        keywords = declared(get_args(rest.annotation)[0]) if rest.kind == rest.VAR_KEYWORD else {}
        parameters += [
            rest.replace(name=name, kind=rest.KEYWORD_ONLY, annotation=kind).replace(
                default=flag and flag.default
            )
            for name, (kind, flag) in keywords.items()
        ]
    kinds = {each.name: each.annotation for each in parameters if each.kind != each.VAR_POSITIONAL}

    @wraps(function)
    async def checked(*arguments: P.args, **keywords: P.kwargs) -> T:
        for name, value in list(keywords.items()):
            if name not in kinds:
                raise ArenaError(f"there is no keyword {name!r}. {suggest(name, kinds)}")
            if value is None:
                del keywords[name]
            else:
                keywords[name] = check_keyword(name, value, kinds[name])
        with guarding_inputs():
            return await function(*arguments, **keywords)

    vars(checked)["__signature__"] = signature.replace(parameters=parameters)
    return checked
