"""Choosing, among the classes of a user's file, the bot or game that is meant."""

import inspect
from types import ModuleType
from typing import Any

from protocol.errors import ArenaError, suggest


def choose_class(module: ModuleType, base: type, file_name: str, wanted: str | None) -> Any:
    """Return the subclass that is named, or the one that the file defines, or else imports."""
    classes = {
        name: value
        for name, value in vars(module).items()
        if inspect.isclass(value) and issubclass(value, base) and value is not base
    }
    if wanted is not None:
        if wanted not in classes:
            kind = base.__name__.lower()
            raise ArenaError(f"{file_name} has no {kind} {wanted!r}. {suggest(wanted, classes)}")
        return classes[wanted]
    own = {name: each for name, each in classes.items() if each.__module__ == module.__name__}
    final = {each: name for name, each in (own or classes).items() if not each.__subclasses__()}
    if not final:
        raise ArenaError(f"{file_name} defines no subclass of arena.{base.__name__}.")
    if len(final) > 1:
        names = list(final.values())
        raise ArenaError(
            f"{file_name} defines {' and '.join(names)}. Choose one: {file_name}:class={names[0]}"
        )
    return next(iter(final))
