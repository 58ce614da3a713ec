"""Makes certificates and credentials."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from ipaddress import ip_address
from uuid import uuid4

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import rsa
from lxml import etree

from slicectl.geni.signatures import XML_ID, sign
from slicectl.geni.trust import Urn, urn_of
from slicectl.replies.base import instant

_CLOCK_SLACK = timedelta(hours=1)


@dataclass(frozen=True)
class Holder:
    certificate: x509.Certificate
    key: rsa.RSAPrivateKey

    @property
    def key_pem(self) -> bytes:
        form = serialization.PrivateFormat.TraditionalOpenSSL
        return self.key.private_bytes(serialization.Encoding.PEM, form, serialization.NoEncryption())


def pem(certificate: x509.Certificate) -> bytes:
    return certificate.public_bytes(serialization.Encoding.PEM)


def _address(text: str) -> x509.GeneralName:
    try:
        return x509.IPAddress(ip_address(text))
    except ValueError:
        return x509.DNSName(text)


def new_holder(urn: Urn, issuer: Holder | None, expires: datetime, addresses: Sequence[str] = ()) -> Holder:
    """With no issuer it is a root. Addresses are for a server."""
    key = rsa.generate_private_key(65537, 2048)  # clients in the field know no other kind
    parts = {
        x509.NameOID.ORGANIZATION_NAME: urn.authority[:64],
        x509.NameOID.COMMON_NAME: f"{urn.kind} {urn.name}"[:64],
    }
    subject, signer = x509.Name([x509.NameAttribute(*part) for part in parts.items()]), issuer.key if issuer else key
    names = [x509.UniformResourceIdentifier(text) for text in (str(urn), uuid4().urn)]
    is_ca = urn.kind == "authority"
    builder = (
        x509.CertificateBuilder(issuer.certificate.subject if issuer else subject, subject, key.public_key())
        .serial_number(x509.random_serial_number())
        .not_valid_before(min(datetime.now(UTC), expires) - _CLOCK_SLACK)
        .not_valid_after(expires)
        .add_extension(x509.BasicConstraints(is_ca, None), critical=True)
        .add_extension(x509.KeyUsage(True, False, not is_ca, False, False, is_ca, is_ca, False, False), critical=True)
        .add_extension(x509.SubjectAlternativeName([*names, *map(_address, addresses)]), critical=False)
        .add_extension(x509.SubjectKeyIdentifier.from_public_key(key.public_key()), critical=False)
        .add_extension(x509.AuthorityKeyIdentifier.from_issuer_public_key(signer.public_key()), critical=False)
    )
    return Holder(builder.sign(signer, hashes.SHA256()), key)


def new_credential(signer: Holder, owner: x509.Certificate, target: x509.Certificate, expires: datetime) -> bytes:
    """With every privilege, which its owner may delegate."""
    root = etree.Element("signed-credential")
    credential = etree.SubElement(root, "credential", {XML_ID: "ref0"})
    fields = {
        "type": "privilege",
        "serial": str(x509.random_serial_number() % 2**31),
        "owner_gid": pem(owner).decode(),
        "owner_urn": str(urn_of(owner)),
        "target_gid": pem(target).decode(),
        "target_urn": str(urn_of(target)),
        "uuid": str(uuid4()),
        "expires": instant(expires),
    }
    for tag, text in fields.items():
        etree.SubElement(credential, tag).text = text
    privilege = etree.SubElement(etree.SubElement(credential, "privileges"), "privilege")
    etree.SubElement(privilege, "name").text = "*"
    etree.SubElement(privilege, "can_delegate").text = "true"
    sign(credential, etree.SubElement(root, "signatures"), signer.key_pem, [signer.certificate])
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8")
