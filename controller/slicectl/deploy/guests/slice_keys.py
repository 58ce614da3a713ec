"""The key pair that a slice's nodes share, and the passwords that are encrypted to it."""

import secrets
from collections.abc import Sequence
from datetime import datetime, timedelta

from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat, PublicFormat, pkcs7

from slicectl.model.slice import Password, Setup


def new_setup(account: str, user_urn: str, slice_urn: str, passwords: Sequence[str], now: datetime) -> Setup:
    """Passwords need RSA, whose keys take a hundred times as long to make."""
    key = rsa.generate_private_key(65537, 2048) if passwords else ec.generate_private_key(ec.SECP256R1())
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "slice")])
    certificate = x509.CertificateBuilder(
        name, name, key.public_key(), x509.random_serial_number(), now - timedelta(days=1), now + timedelta(days=3650)
    ).sign(key, hashes.SHA256())

    def password() -> Password:
        envelope = pkcs7.PKCS7EnvelopeBuilder().set_data((plain := secrets.token_hex(8)).encode())
        return Password(plain, envelope.add_recipient(certificate).encrypt(Encoding.PEM, []).decode())

    return Setup(
        account,
        user_urn,
        slice_urn,
        key.private_bytes(Encoding.PEM, PrivateFormat.TraditionalOpenSSL, NoEncryption()).decode(),
        key.public_key().public_bytes(Encoding.OpenSSH, PublicFormat.OpenSSH).decode(),
        certificate.public_bytes(Encoding.PEM).decode(),
        {name: password() for name in passwords},
    )
