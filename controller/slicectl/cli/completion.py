"""Names for the shell's completion, which must neither complain nor make a state folder."""

import shlex
from collections.abc import Callable, Iterable
from contextlib import suppress

import typer

from slicectl.calls.slices import ListSlices
from slicectl.calls.testbed import ShowInventory
from slicectl.cli import session
from slicectl.cli.connect import open_service
from slicectl.client.service import Service, every_page
from slicectl.lazy import load
from slicectl.model.errors import SlicectlError
from slicectl.replies.slices import SliceDocument


def _asked(names: Callable[[Service], Iterable[str]]) -> list[str]:
    with suppress(SlicectlError):
        if session.server() or session.state_folder().exists():
            # The shell inserts a name unquoted, and these are other people's text.
            return [name for name in names(open_service()) if shlex.quote(name) == name]
    return []


def slices() -> list[str]:
    return _asked(lambda service: [each.name for each in every_page(service, ListSlices())])


def nodes(context: typer.Context) -> list[str]:
    def names(service: Service) -> Iterable[str]:
        own = (each for each in every_page(service, ListSlices()) if each.name == context.params.get("name"))
        return (node for each in own if isinstance(each, SliceDocument) for node in each.hosts)

    return _asked(names)


def hosts_and_links() -> list[str]:
    def names(service: Service) -> list[str]:
        inventory = service.call(ShowInventory())
        return [host.name for host in inventory.hosts] + [link.name for link in inventory.links]

    return _asked(names)


def algorithms() -> list[str]:
    return list(load("slicectl.embed.engine:algorithm_names")())
