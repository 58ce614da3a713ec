"""Looking into an RSpec file."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from slicectl.cli.output import exit_if_json, say, table, warn
from slicectl.cli.views.testbed import show_inventory
from slicectl.inputs.files import read_source
from slicectl.model.errors import counted
from slicectl.model.inventory import Inventory
from slicectl.model.snapshot import Snapshot
from slicectl.model.substrate import short_name
from slicectl.replies.wording import rate, size, summary
from slicectl.rspec.reader import read_rspec
from slicectl.rspec.results import Advertisement, RequestReading
from slicectl.service.describe.placements import describe_link, describe_node
from slicectl.service.describe.testbed import describe_inventory, describe_reading


def rspec_show(file: Annotated[Path, Argument(metavar="FILE")]) -> None:
    """Example: slicectl rspec show rspecs/pair.xml"""
    reading = read_rspec(read_source(file))
    exit_if_json(describe_reading(reading))
    warn([*reading.warnings, *getattr(reading, "faults", ())])
    _show(reading)


def _show(reading: Advertisement | RequestReading) -> None:
    if isinstance(reading, Advertisement):
        inventory = describe_inventory(Snapshot(Inventory(reading.substrate)))
        say(f"An advertisement of {summary(inventory)}.")
        show_inventory(inventory)
    else:
        nodes, links = list(map(describe_node, reading.request.nodes)), list(map(describe_link, reading.request.links))
        say(f"A {reading.kind} of {counted(len(nodes), 'node')} and {counted(len(links), 'link')}.")
        rows = ([node.id, size(node) or "the default", short_name(node.host or "")] for node in nodes)
        table(["Node", "Size", "Bound to"], rows)
        rows = ([link.id, rate(link.kbps, "the default"), ", ".join(link.members)] for link in links)
        table(["Link", "Bandwidth", "Members"], rows)
    table(["Ignored", "", "Why"], ([each.element, short_name(each.id), each.why] for each in reading.ignored))
