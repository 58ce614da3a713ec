"""A file of its own: the request beside its place."""

from lxml import etree

from slicectl.draw import svg
from slicectl.draw.slices import placement, request_graph
from slicectl.replies.placements import PlannedDryRun
from slicectl.replies.slices import SliceDocument
from slicectl.replies.testbed import InventoryDocument
from slicectl.replies.wording import method

_TOP, _BOTTOM = 44, 36


def sheet(placed: SliceDocument | PlannedDryRun, inventory: InventoryDocument) -> str:
    title = f'Slice "{placed.name}"' if placed.name else "The request"
    panels = {title: request_graph(placed), "On the testbed": placement(placed, inventory)}
    width, height = sum(each.width for each in panels.values()), max(each.height for each in panels.values())
    frame = {"width": width, "height": height + _TOP + _BOTTOM}
    looks = {"font_family": "system-ui, sans-serif", "text_anchor": "middle"}
    root = svg.add(etree.Element("holder"), "svg", xmlns="http://www.w3.org/2000/svg", **frame, **looks)
    root.set("viewBox", f"0 0 {width} {frame['height']}")
    svg.add(root, "rect", fill=svg.PAPER, **frame)
    left = 0
    for heading, picture in panels.items():
        svg.words(root, heading, (left + picture.width / 2, 30), font_size=17, font_weight=700)
        svg.add(root, "g", transform=f"translate({left} {_TOP + (height - picture.height) // 2})").append(picture.root)
        left += picture.width
    svg.words(root, f"{method(placed)}.", (width / 2, height + _TOP + 20), svg.FAINT, font_size=13)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{etree.tostring(root, encoding="unicode")}\n'
