"""The one way to put off an import. A command then waits only for the libraries that it really uses.

A reference is `package.module` or `package.module:name`, and a test checks that each leads somewhere.
"""

import pkgutil
from collections.abc import Callable
from typing import Any


def load(reference: str) -> Any:
    return pkgutil.resolve_name(reference)


def deferred(reference: str) -> Callable[..., Any]:
    """A function whose module is imported when it is first called."""
    return lambda *given, **named: load(reference)(*given, **named)
