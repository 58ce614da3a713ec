"""Public SSH keys, as users give them."""

from collections.abc import Iterable
from pathlib import Path

from slicectl.inputs.files import read_source
from slicectl.inputs.text import Source, decode
from slicectl.lazy import deferred, load
from slicectl.model.errors import bad_place

MAX_KEYS = 100
_load_key = deferred("cryptography.hazmat.primitives.serialization:load_ssh_public_key")


def read_public_keys(source: Source) -> list[str]:
    """The lines of a .pub or authorized_keys file, without their comments."""
    keys = []
    for number, line in enumerate(decode(source).splitlines(), 1):
        if "PRIVATE KEY" in line:
            raise bad_place(source.name, number, "this is a private key. Give the public one, which ends in .pub.")
        if line.strip() and not line.lstrip().startswith("#"):
            keys.append(" ".join(line.split()[:2]))
            try:
                _load_key(keys[-1].encode("ascii"))
            except (ValueError, load("cryptography.exceptions:UnsupportedAlgorithm")):
                raise bad_place(
                    source.name, number, 'this is not a public key such as "ssh-ed25519 AAAA...".'
                ) from None
    if not 0 < len(keys) <= MAX_KEYS:
        raise bad_place(source.name, None, f"it has {len(keys)} keys, and should have 1 to {MAX_KEYS}.")
    return keys


def checked_keys(lines: Iterable[str]) -> tuple[str, ...]:
    text = "\n".join(lines)
    return tuple(read_public_keys(Source("keys", text.encode(errors="replace")))) if text else ()


def keys_in(files: Iterable[Path] | None) -> list[str]:
    return [key for file in files or () for key in read_public_keys(read_source(file))]
