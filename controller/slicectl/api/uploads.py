"""A request that comes with its repository, as multipart/form-data."""

from email.parser import BytesParser

from slicectl.model.errors import BadInput

MULTIPART = "multipart/form-data"


def parts_of(body: bytes, content_type: str) -> tuple[bytes, bytes | None]:
    """The RSpec, and the repository. A plain body is the first."""
    if not content_type.lower().startswith(MULTIPART):
        return body, None
    try:
        message = BytesParser().parsebytes(f"Content-Type: {content_type}\r\n\r\n".encode("latin-1") + body)
        parts = {
            str(each.get_param("name", header="content-disposition")): each.get_payload(decode=True)
            for each in message.walk()
        }
    except (RecursionError, ValueError):
        parts = {}
    request, repository = parts.get("request"), parts.get("repository")
    if not isinstance(request, bytes):
        raise BadInput('A form needs the RSpec as its part "request". A .tar.gz may follow as "repository".')
    return request, repository if isinstance(repository, bytes) else None
