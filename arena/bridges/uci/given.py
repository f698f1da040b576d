"""The values that the user gives an engine's options, by name and in ``params=FILE``."""

from collections.abc import Mapping

from arena.bridges.uci.options import CHESS960, PLAIN_CHESS, VARIANT, Option, number_in
from arena.formats.paramfile import DeclaredNames, read_settings, read_values
from protocol.errors import ArenaError, suggest
from protocol.params import Param


class GivenValues:
    """Takes each key out of ``typed``. Its value becomes the default of a parameter, or a text."""

    def __init__(self, options: Mapping[str, Option], typed: dict[str, str]) -> None:
        self.params = {k: o.param for k, o in options.items() if o.param and k != CHESS960}
        self.texts: dict[str, str] = {}
        """The values of options that are no parameters."""
        self.keys: set[str] = set()
        self.as_typed: dict[tuple[str, object], str] = {}
        self._options = options
        if path := typed.pop("params", None):
            values = read_values(path, self.params)
            for each in read_settings(path, self.params):
                text = each.text or (each.value if isinstance(each.value, str) else "")
                self._set(each.name, self.params[each.name], values[each.name], text)
        names = DeclaredNames(options, {key: option.name for key, option in options.items()})
        named: set[str] = set()
        for name in list(typed):
            if (key := names.match(name)) in named:
                raise ArenaError(f"the option {options[key].name!r} is given twice.")
            named.add(key)
            self._take(name, key, typed.pop(name))
        if VARIANT in options:
            param = self.params.get(VARIANT)
            _check_variant(param.default if param else self.texts.get(VARIANT, "chess"))

    def _take(self, name: str, key: str, text: str) -> None:
        option = self._options.get(key)
        if option is None or option.kind == "button":
            hint = suggest(name, ["depth", "nodes", "restart", *self._options])
            raise ArenaError(f"it has no option {name!r} that takes a value. {hint}")
        if key == CHESS960:
            raise ArenaError(f"the game sets {name}. Play chess:chess960=on.")
        if len(text.splitlines()) > 1:
            raise ArenaError(f"the value of {name} has a line break, which UCI cannot carry.")
        if key == VARIANT:
            _check_variant(text)
        if option.param and (option.kind != "string" or number_in(text) is not None):
            self._set(key, option.param, option.param.parse(text), text)
        else:
            self.params.pop(key, None)
            self.texts[key] = text
            self.keys.add(key)

    def _set(self, key: str, param: Param, value: object, text: str) -> None:
        try:
            self.params[key] = param = param.with_default(value)
        except ValueError as error:
            raise ArenaError(f"the option {param.label!r} {error}.") from None
        self.keys.add(key)
        if not param.integer and number_in(text) is not None:
            self.as_typed[key, param.default] = text


def _check_variant(variant: object) -> None:
    if str(variant).lower() not in PLAIN_CHESS:
        raise ArenaError(f"its UCI_Variant is {variant!r}, but the referee knows only chess.")
