"""Our own SSH keys."""

import copy
import io
from contextlib import suppress
from pathlib import Path

import paramiko
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ec import EllipticCurvePrivateKey
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from cryptography.hazmat.primitives.asymmetric.rsa import RSAPrivateKey

from slicectl.model.errors import Failure

_CERTIFICATE = "-cert.pub"
_READERS: dict[type, type[paramiko.PKey]] = {
    Ed25519PrivateKey: paramiko.Ed25519Key,
    EllipticCurvePrivateKey: paramiko.ECDSAKey,
    RSAPrivateKey: paramiko.RSAKey,
}
_UNUSABLE = (OSError, ValueError, TypeError, IndexError, paramiko.SSHException)


def new_key_pair() -> tuple[str, str]:
    """The private key and the public one."""
    key = Ed25519PrivateKey.generate()
    private = key.private_bytes(
        serialization.Encoding.PEM, serialization.PrivateFormat.OpenSSH, serialization.NoEncryption()
    )
    public = key.public_key().public_bytes(serialization.Encoding.OpenSSH, serialization.PublicFormat.OpenSSH)
    return private.decode(), public.decode()


def own_keys(path: str) -> list[paramiko.PKey]:
    """The key, and then the key with the certificate beside it, if any. Paramiko would offer only the second."""
    key = _private_key(path := path.removesuffix(_CERTIFICATE))
    with suppress(*_UNUSABLE):
        (certified := copy.copy(key)).load_certificate(Path(path + _CERTIFICATE).expanduser().read_text())
        return [key, certified]
    return [key]


def _private_key(path: str) -> paramiko.PKey:
    with suppress(UnsupportedAlgorithm, *_UNUSABLE):
        data = Path(path).expanduser().read_bytes()
        is_openssh = b"OPENSSH PRIVATE KEY" in data
        key = (serialization.load_ssh_private_key if is_openssh else serialization.load_pem_private_key)(data, None)
        for kind, reader in _READERS.items():
            if isinstance(key, kind):
                return reader.from_private_key(io.StringIO(data.decode()))
    raise Failure(f"{path} is not a readable private key without a passphrase")
