"""Certificates for one migration, so that hosts need no authority of their own and keep no secret."""

from datetime import UTC, datetime

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

HOST_NAME = "slicectl-migration"  # as in host/moves.sh
_VALID = datetime(2000, 1, 1, tzinfo=UTC), datetime(2100, 1, 1, tzinfo=UTC)  # whatever the hosts' clocks say


def migration_certificates() -> tuple[str, str, str]:
    """In PEM: an authority, and a certificate and key that both ends use."""
    signer, key = ec.generate_private_key(ec.SECP256R1()), ec.generate_private_key(ec.SECP256R1())
    authority, host = (
        x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, name)]) for name in ("slicectl", HOST_NAME)
    )

    def certificate(subject: x509.Name, own: ec.EllipticCurvePrivateKey) -> str:
        made = (
            x509.CertificateBuilder(authority, subject, own.public_key(), x509.random_serial_number(), *_VALID)
            .add_extension(x509.BasicConstraints(own is signer, None), critical=True)
            .add_extension(x509.SubjectAlternativeName([x509.DNSName(HOST_NAME)]), critical=False)
        )
        return made.sign(signer, hashes.SHA256()).public_bytes(serialization.Encoding.PEM).decode()

    private = key.private_bytes(
        serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    )
    return certificate(authority, signer), certificate(host, key), private.decode()
