"""Every operation that there is."""

from typing import Any

from slicectl.calls import images, reconfiguration, requests, salvage, slices, testbed, users
from slicectl.calls.base import Call

MODULES = {
    "Slices": (requests, slices),
    "Salvage": (salvage,),
    "Images": (images,),
    "The testbed": (testbed,),
    "Reconfiguration": (reconfiguration,),
    "Users": (users,),
}


def all_calls() -> dict[type[Call[Any]], str]:
    """Each with its heading in OpenAPI."""
    return {
        kind: heading
        for heading, modules in MODULES.items()
        for module in modules
        for kind in vars(module).values()
        if isinstance(kind, type) and issubclass(kind, Call) and hasattr(kind, "use_case")
    }
