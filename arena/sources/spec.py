"""The kinds of bot that a user can name, and what each is made of."""

import os
import sys
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any, ClassVar, Self, TypeAlias

from msgspec import Struct
from msgspec.structs import replace

from arena import packages, plugins
from arena.conditions.clocks import clock_text
from arena.files.reading import user_path
from arena.files.stores import is_of_open_store
from arena.sources import source_files
from arena.sources.classes import PickledClass, unpickle_class
from arena.sources.commands import join_command, split_command
from arena.sources.commits import Commit
from arena.sources.file_use import FileUse
from arena.sources.loading import load_class
from arena.sources.version import SourceChanged, Version, digest_of, files_in, hash_of
from protocol.bot import Bot
from protocol.params import Param
from protocol.records import Clock

DATA_OPTIONS = ("params", "file")
"""The options whose files the arena may read itself."""


class BotSpec(Struct, tag=True):
    """A bot as the user named it."""

    target: str
    """A name, a path or a command."""
    options: dict[str, str] = {}
    """Constructor options and parameter values alike: only the bot can tell them apart."""
    text: str = ""
    """What a plan stores to start it again."""
    typed: str = ""
    """What the user wrote, if that names a branch where the text has its commit."""
    name: str | None = None
    """The NAME of ``NAME=BOT``."""
    folder: str | None = None
    """Where its relative paths start, if not in the working folder."""
    home: str | None = None
    """The folder that is all its own, if it was given as one."""
    declared: dict[str, Param] = {}
    """The parameters that the user declares for a program that cannot."""
    commit: Commit | None = None
    """The copy of a repository that its paths lead into, if it was given with ``git=``."""
    clock: Clock | None = None
    """Its own time control."""
    fixed: Version | None = None
    """The version that it must keep, once a run has begun with it."""
    original: str | None = None
    """The digest of the version that it is a frozen copy of. A build may have added to it."""
    log: str | None = None
    """The file for its output, if that is not to go with the command's other logs."""

    is_ours_to_start: ClassVar[bool] = True
    is_trusted: ClassVar[bool] = False
    """Whether it is installed, and so believed as the arena is."""
    checks_own_keys: ClassVar[bool] = False
    """Whether its process refuses a wrong option, since only that knows its constructor."""

    @property
    def label(self) -> str:
        """What reports call it."""
        return self.name or self.typed or self.text.removeprefix("class:")

    @property
    def short_name(self) -> str:
        """What the bot is called at the arena and in its log's name."""
        return self.target

    @property
    def needs_declarations(self) -> bool:
        """Whether it cannot say what its parameters are, so that ``declared`` must."""
        return False

    def path(self, text: str = "") -> Path:
        """Return the file that a path means to the bot's processes."""
        return Path(self.folder or "", user_path(text))

    @property
    def placed(self) -> str:
        """Its command for a referee program, which does not work in the copy of a commit."""
        words = split_command(self.target) if self.commit else []
        paths = {word: str(self.path(word)) for word in words if word}
        paths = {word: path for word, path in paths.items() if os.path.exists(path)}  # noqa: PTH110
        return join_command([paths.get(word, word) for word in words]) if paths else self.target

    def moved(self, move: Callable[[str], str]) -> Self:
        """Return it as it runs from copies, given where a path leads. Its options stay as given."""
        folder, home = (path and move(path) for path in (self.folder, self.home))
        return replace(self, folder=folder, home=home)

    def own_files(self) -> Iterable[Path]:
        """Return what it is made of, apart from its folder and what its options name."""
        return ()

    def identity(self) -> object:
        """Return what tells it from other bots, apart from its files and options."""
        return self.target

    def option_files(self) -> list[Path]:
        return list(source_files.named_paths(self.options.values(), self.path()))

    def file_use(self) -> FileUse:
        return FileUse([self.target, self._settings(), str(self.path().resolve())])

    def find_version(self) -> Version:
        """Return the version that would run if the bot were started now."""
        named = [*self.own_files(), *self.option_files()]
        named += files_in(Path(self.home)) if self.home else ()
        resolved = dict.fromkeys(path.resolve() for path in named)
        use, paths = self.file_use(), [str(x) for x in resolved if not is_of_open_store(x)]
        read = {x: hash_of(Path(x)) for x in use.first_hashes if not use.is_output(x)}
        # A file that was found only as the bot ran must not itself make a new version.
        hashes = {x: use.first_hashes[x] if use.is_output(x) else hash_of(Path(x)) for x in paths}
        hashes |= {x: now or "gone" for x, now in read.items() if now != use.first_hashes[x]}
        files = {path: each for path, each in hashes.items() if each}
        counted, identity = list(files.values()), [self.identity(), self._settings()]
        if commit := self.commit:  # It stands for its files: two builds are seldom byte for byte.
            counted = [each for path, each in files.items() if not commit.holds(path)]
            identity += [commit.id, commit.build, commit.inner, commit.subject]
        elif home := self.home and Path(self.home).resolve():  # Any name in it may matter.
            inside = (path for path in map(Path, files) if home in path.parents)
            identity.append([ascii(path.relative_to(home).as_posix()) for path in inside])
        digest = digest_of(counted, [*identity, clock_text(self.clock)] if self.clock else identity)
        return Version(digest, {path: each for path, each in read.items() if each} | files)

    def _settings(self) -> list[tuple[str, str]]:
        """Its options, less the folders of those files that we move about."""
        files = self.options.keys() & DATA_OPTIONS
        names = {key: os.path.realpath(self.path(self.options[key])) for key in files}
        return sorted((self.options | {k: Path(v).name for k, v in names.items()}).items())

    @property
    def version(self) -> Version:
        """The version of this run. The first use fixes it for all the bot's starts."""
        self.fixed = self.fixed or self.find_version()
        return self.fixed

    def note_outputs(self, *, starting: bool = False) -> Version:
        """Note the files that the running bot has made, and return its present version.

        Nothing tells what a program writes, so a file that changes as it starts is one too.
        """
        before, now, use = self.version.files, self.find_version(), self.file_use()
        if now.digest == self.version.digest or before.keys() - now.files.keys():
            return now  # With a file gone, a new one is more likely its replacement.
        for path, digest in now.files.items():
            if source_files.is_code(path) or path in use.first_hashes:
                continue
            if path not in before:
                use.note(path, "appeared", None)
            elif starting and isinstance(self, Command) and digest != before[path]:
                use.note(path, "written", before[path])
        return self.find_version()

    def check_version(self, *, starting: bool = False) -> None:
        """Refuse to start a bot that has changed since its version was fixed."""
        if self.fixed and (now := self.note_outputs(starting=starting)).digest != self.fixed.digest:
            file = self.fixed.changed_file(now) or self.label
            hint = "" if source_files.is_code(file) else " If the bot writes it, delete it first."
            raise SourceChanged(
                f"{file} has changed or gone since this run began, so it stops before two versions "
                f"of {self.label} are mixed in one result. Undo the change and resume, or run it "
                f"again.{hint}"
            )


class PythonBot(BotSpec):
    """A subclass of ``Bot``, which plays in a process of ours."""

    def modules(self) -> list[Path]:
        """Return the author's modules that define it."""
        return []

    def load(self, options: dict[str, str]) -> "partial[Bot]":
        """Import its class, in its own process. An option that is used up is removed."""
        packages.prefer_ours()
        return partial(plugins.load("bot", self.target))

    def import_roots(self) -> list[Path]:
        shared = [Path(self.home).parent] if self.home else []  # Of a folder of entrants.
        return [*source_files.authors_roots(), *shared]

    def own_files(self) -> list[Path]:
        modules = source_files.modules_of(self.modules(), self.path(), self.import_roots())
        return [*modules, *source_files.data_of(modules, self.path())]

    def file_use(self) -> FileUse:
        """Its process sees exactly what it does, so each edit of its code starts new notes."""
        code = [(str(path), hash_of(path)) for path in self.modules()]
        return FileUse([self.identity(), code, self._settings(), str(self.path().resolve())])

    def follow_file_use(self) -> None:
        """Note what this process does with the files beside the bot."""
        beside = [self.path(), *(path.parent for path in self.modules()), *self.option_files()]
        self.file_use().follow([path.resolve() for path in beside])


class InstalledBot(PythonBot):
    """One of ours or a plug-in's, by the name of its entry point."""

    is_trusted: ClassVar[bool] = True

    def modules(self) -> list[Path]:
        module = plugins.find("bot", self.target).module
        return source_files.modules_named([module], self.import_roots())

    def identity(self) -> object:
        """Ours keep their play from release to release, so that stored runs can go on."""
        point = plugins.find("bot", self.target)
        is_ours = point.module.partition(".")[0] in packages.OURS
        return [self.target, None if is_ours or not point.dist else point.dist.version]

    def follow_file_use(self) -> None:
        if self.modules():  # Following slows every audited call a little.
            super().follow_file_use()


class FileBot(PythonBot):
    checks_own_keys: ClassVar[bool] = True

    @property
    def short_name(self) -> str:
        path = Path(self.target)
        return path.parent.name if path.stem in ("__main__", "__init__") else path.stem

    def moved(self, move: Callable[[str], str]) -> Self:
        return replace(super().moved(move), target=move(self.target))

    def modules(self) -> list[Path]:
        return [Path(self.target)]

    def identity(self) -> object:
        return None

    def load(self, options: dict[str, str]) -> "partial[Bot]":
        if self.home:
            sys.path.append(str(Path(self.home).parent))
        return partial(load_class(Path(self.target), options.pop("class", None)))


class ClassBot(PythonBot, kw_only=True):
    """A class from the user's script or notebook."""

    pickled: PickledClass
    checks_own_keys: ClassVar[bool] = True

    def moved(self, move: Callable[[str], str]) -> Self:
        search = list(map(move, self.pickled.import_path))
        modules = list(map(move, self.pickled.modules))
        pickled = replace(self.pickled, import_path=search, modules=modules)
        return replace(super().moved(move), pickled=pickled)

    def modules(self) -> list[Path]:
        return list(map(Path, self.pickled.modules))

    def import_roots(self) -> list[Path]:
        return source_files.authors_roots(self.pickled.import_path)

    def identity(self) -> object:
        return self.pickled.digest

    def load(self, options: dict[str, str]) -> "partial[Bot]":
        return unpickle_class(self.pickled)


class RemoteBot(BotSpec):
    """A bot that someone else has connected, and that states its own version."""

    stated: str | None = None
    unstated: str = ""
    """Random text, which stands for a version that it does not state."""
    is_ours_to_start: ClassVar[bool] = False

    def identity(self) -> object:
        return [self.target, self.stated, self.unstated]


class Command(BotSpec):
    """A program."""

    @property
    def words(self) -> list[str]:
        return split_command(self.target)

    @property
    def short_name(self) -> str:
        words = self.words
        return Path(next((word for word in reversed(words) if Path(word).suffix), words[0])).stem

    def own_files(self) -> list[Path]:
        return source_files.command_files(self.words, self.path())


class ExecBot(Command):
    """A program that speaks our protocol."""


class BridgedBot(Command, kw_only=True):
    """A program that speaks another protocol."""

    bridge: str

    @property
    def needs_declarations(self) -> bool:
        return not plugins.load("bridge", self.bridge).declares_params


class PlainCommand(Command):
    """A bot that a referee program starts."""

    @property
    def needs_declarations(self) -> bool:
        return True


class RefereeProgramSpec(Command):
    """A referee program. A run keeps to one version of it, as of a bot."""

    def option_files(self) -> list[Path]:
        return []  # Its options are for us, and ``dir`` holds the bots.


AnyPythonBot: TypeAlias = InstalledBot | FileBot | ClassBot
AnySpec: TypeAlias = AnyPythonBot | ExecBot | BridgedBot | PlainCommand | RefereeProgramSpec
"""Those that can be sent to another process."""
GivenBot: TypeAlias = "str | os.PathLike[str] | type[Bot] | partial[Any] | BotSpec"
"""A bot as on the command line, a class, a ``partial`` of a class, or one already read."""
