"""The key with which MAVLink 2 messages are signed."""

import re
from hashlib import sha256

from wakeline_core import files
from wakeline_core.errors import InputError


def read_key(path: str, place: str) -> bytes | None:
    """From 64 hexadecimal digits, or from the SHA-256 of a passphrase. None without a `path`."""
    if not path:
        return None
    try:
        text = files.read(path).content.removeprefix(b"\xef\xbb\xbf").strip()
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    if not 0 < len(text) <= 1000 or len(text.splitlines()) > 1 or b"\0" in text:
        raise InputError(
            f"{place}: {path} must hold one line: the passphrase, or the key's 64 hex digits"
        )
    is_key = re.fullmatch(rb"[0-9a-fA-F]{64}", text)
    return bytes.fromhex(text.decode()) if is_key else sha256(text).digest()
