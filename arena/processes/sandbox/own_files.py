"""Which files are a bot's own. Its author wrote its imports, so they must not widen the view."""

import os
from itertools import pairwise
from pathlib import Path

from arena.sources.spec import DATA_OPTIONS, BotSpec, split_command
from arena.sources.submissions import is_python_file, is_submission
from arena.sources.version import fix_version

# ruff: noqa: PTH100  Unlike Path.resolve, abspath keeps a link under the name that the bot uses.


def own_files(spec: BotSpec) -> list[Path]:
    """Return the files and folders that a sandboxed bot may read."""
    files = [Path(path) for path in fix_version(spec)]
    if spec.pickled:  # The user's own process has run all of it.
        script = [Path(spec.pickled.script)] if spec.pickled.script else []
        return [*files, *script]
    if spec.home:  # Its author wrote its command too. Only the user's options lead elsewhere.
        own, places = [Path(spec.home), *_existing(spec, _data(spec))], [Path(spec.home)]
    else:
        own = _existing(spec, [*_data(spec), *_words(spec)])
        places = [path.resolve() for path in own if is_python_file(path)]
    modules = (file for file in files for place in places if _is_own_or_shared(file, place))
    return list(dict.fromkeys([*own, *modules]))


def _data(spec: BotSpec) -> list[str]:
    return [spec.options[key] for key in DATA_OPTIONS if key in spec.options]


def _words(spec: BotSpec) -> list[str]:
    """Return the words of the user's text for the bot that may name its files."""
    if spec.kind == "file":
        return [spec.target]
    command = split_command(spec.target)
    modules = [name.partition(".")[0] for flag, name in pairwise(command) if flag == "-m"]
    return [*command, *(name + end for name in modules for end in ("", ".py"))]


def _existing(spec: BotSpec, words: list[str]) -> list[Path]:
    paths = [Path(os.path.abspath(spec.path(word))) for word in words]
    folder = spec.path("").resolve()
    # A word such as "." or "/" names far more than the bot.
    return [p for p in paths if os.path.exists(p) and not folder.is_relative_to(p.resolve())]  # noqa: PTH110


def _is_own_or_shared(module: Path, place: Path) -> bool:
    """Return whether a module is the bot's, or near its file or folder and part of no other bot."""
    if module.is_relative_to(place):
        return True
    if module.suffix.lower() not in (".py", ".so"):
        return False
    for folder in place.parents:
        if module.is_relative_to(folder):
            return not is_submission(folder / module.relative_to(folder).parts[0])
        if not all((each / "__init__.py").exists() for each in (folder, folder.parent)):
            break  # Only a package reaches further up.
    return False
