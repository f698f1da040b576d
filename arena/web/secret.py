"""The secret in the address of the user's own pages."""

import hmac
import secrets

from arena.files.private import create_private
from protocol.errors import ArenaError
from protocol.owner_keys import data_folder


def address_secret(source: str, port: int) -> str:
    """Return the same for a store or arena on the same port, so that pages outlast a restart."""
    file = data_folder() / "keys" / "pages"
    try:
        create_private(file)
        if not (key := file.read_bytes()):
            file.write_bytes(key := secrets.token_bytes(32))
    except OSError as error:
        raise ArenaError(f"cannot keep the pages' key in {file}: {error.strerror}.") from None
    return hmac.new(key, f"{port} {source}".encode(), "sha256").hexdigest()[:32]
