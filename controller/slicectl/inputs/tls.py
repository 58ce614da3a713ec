"""A server's certificate and key, and the authorities that a client trusts."""

import ssl
from pathlib import Path

from slicectl.model.errors import BadInput


def tls_context(certificate: Path, key: Path | None) -> ssl.SSLContext:
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    try:
        context.load_cert_chain(certificate, key, password="")
    except OSError as error:
        is_unusable = isinstance(error, ssl.SSLError)
        cause = "they must be a pair in PEM, with no passphrase" if is_unusable else error.strerror
        raise BadInput(f"{certificate} and {key or 'its key'} cannot be used for TLS: {cause}.") from None
    return context


def client_context() -> ssl.SSLContext:
    """The system's authorities, or those of SSL_CERT_FILE.

    From Python 3.13 the default refuses an authority that lacks a key usage, as those made by `openssl req` do.
    """
    context = ssl.create_default_context()
    context.verify_flags &= ~ssl.VERIFY_X509_STRICT
    return context
