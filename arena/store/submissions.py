"""The folder of submissions.

Each is kept as ``.submissions/NAME/NUMBER-DIGEST``. ``NAME`` is a link to the latest, so that
whoever reads the folder finds one whole bot, even after a kill.
"""

import asyncio
import re
import shutil
import time
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

from arena.files.bundles import write_bundle
from arena.files.private import make_private
from protocol.errors import ArenaError
from protocol.paths import without_folders
from protocol.tournaments import Submission

KEPT = ".submissions"
KEPT_MEGABYTES = 500
PER_MINUTE = 10
LOG_BYTES = 20_000
FOLDER_NAME = re.compile(r'(?![._])[^/\\:*?"<>|]{1,80}')


def log_of(home: Path) -> str | None:
    """Return where a league keeps the output of a bot's folder, if that is a submission."""
    is_submitted = home.parent.parent.name == KEPT
    return str(home.with_name(f"{home.name.partition('-')[2]}.log")) if is_submitted else None


class SubmissionFolder:
    def __init__(self, path: Path, digest_of: Callable[[Path], str]) -> None:
        """``digest_of`` gives the version of the bot in a folder, or says why there is none."""
        self.path, self._digest_of = path.absolute(), digest_of
        self.locks = defaultdict[str, asyncio.Lock](asyncio.Lock)
        """An entrant's is to be held around ``add``."""
        (path / KEPT).mkdir(parents=True, exist_ok=True)
        make_private(path / KEPT)  # Entrants may have accounts on this machine.

    def of(self, name: str) -> list[Submission]:
        folders = (x for x in self._home(name).glob("[0-9]*-*") if x.is_dir())
        found = sorted((int(x.name.partition("-")[0]), x) for x in folders)
        return [Submission(n, x.name.partition("-")[2], x.stat().st_mtime) for n, x in found]

    def log(self, name: str, digest: str) -> str:
        files = (self._home(name) / f"{digest}{end}" for end in (".old", ".log"))
        data = b"".join(file.read_bytes() for file in files if file.exists())
        lines = data[-LOG_BYTES:].decode(errors="replace").splitlines()
        return "\n".join(lines[len(data) > LOG_BYTES :])  # The first may be cut within a path.

    def add(self, name: str, files: dict[str, bytes]) -> None:
        """Store files as an entrant's next version: all of them or none."""
        home, link, earlier = self._home(name), self.path / name, self.of(name)
        new, number = home / ".new" / name, earlier[-1].number + 1 if earlier else 1
        if sum(each.received > time.time() - 60 for each in earlier) >= PER_MINUTE:
            raise ArenaError(f"an entrant may submit {PER_MINUTE} times a minute. Try again soon.")
        try:
            shutil.rmtree(new.parent, ignore_errors=True)
            write_bundle(files, new)
            if sum(x.lstat().st_size for x in home.rglob("*")) > KEPT_MEGABYTES * 2**20:
                raise ArenaError(f"the arena keeps at most {KEPT_MEGABYTES} MB for an entrant.")
            kept = new.rename(home / f"{number}-{self._digest_of(new)}")
            new.symlink_to(kept.relative_to(self.path), target_is_directory=True)
            for placed in (link, link.with_name(f"{name}.py")):  # By hand, before the first.
                if placed.exists() and not (placed.is_symlink() and placed == link):
                    placed.rename(home / f"before {number} {placed.name}")
            new.replace(link)
        except OSError as error:
            raise ArenaError(f"the arena cannot store it: {error.strerror}.") from None
        except (ArenaError, RuntimeError, ValueError) as error:
            raise ArenaError(without_folders(str(error))) from None
        finally:
            shutil.rmtree(new.parent, ignore_errors=True)

    def _home(self, name: str) -> Path:
        if not FOLDER_NAME.fullmatch(name) or re.search(r"(@\d+|\.py)$", name):
            raise ArenaError(f"{name!r} cannot name an entrant. Ask for a token of a plainer name.")
        return self.path / KEPT / name
