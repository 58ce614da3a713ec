"""What a slice or a user may be called."""

import re

from slicectl.model.errors import BadInput

_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9._-]{0,62}")


def require_name(name: str, of: str) -> None:
    if not _NAME.fullmatch(name):
        raise BadInput(
            f"{name[:80]!r} cannot name a {of}: "
            "use up to 63 letters, digits and . _ -, starting with a letter or digit."
        )
