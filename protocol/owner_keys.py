"""The key by which an arena without tokens tells its owner from the machine's other users.

Each arena makes its own, and keeps it under the address that it listens on. A client sends only the
key of the address that it has really reached, so nobody gains one by listening somewhere else.
"""

import platform
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import platformdirs

Address = tuple[str, int]
_hosted_here: dict[Address, str] = {}


def data_folder() -> Path:
    """Return the folder of the user's keys, and of their store unless they name another."""
    return platformdirs.user_data_path("duplicate-arena")


def find_key(address: Address) -> str | None:
    """Return the key of the arena at an address, if that arena is this user's."""
    with suppress(OSError):
        return _hosted_here.get(address) or _file_of(address).read_text(encoding="ascii")
    return None


@contextmanager
def keeping_key(key: str, address: Address, *, in_file: bool) -> Iterator[bool]:
    """Let this process find a key, and yield whether the user's other processes can too."""
    file, written = _file_of(address), False
    if in_file:
        with suppress(OSError):
            file.parent.mkdir(0o700, parents=True, exist_ok=True)
            file.touch(0o600)
            written = bool(file.write_text(key, encoding="ascii"))
    _hosted_here[address] = key
    try:
        yield written
    finally:
        del _hosted_here[address]
        with suppress(OSError):
            file.unlink()


def _file_of(address: Address) -> Path:
    """Machines may share a home folder, so the name includes this one's."""
    host, port = address
    return data_folder() / "keys" / f"{platform.node()}-{host.replace(':', '_')}-{port}"
