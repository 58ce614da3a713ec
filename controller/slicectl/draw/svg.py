"""Shapes and words. Looks are attributes, so a picture needs no style sheet."""

from collections.abc import Collection
from dataclasses import dataclass

from lxml import etree

from slicectl.draw.layout import Point
from slicectl.model.printable import printable
from slicectl.rspec.document import Element, xml_safe

INK, FAINT, LINE, PAPER = "#1b2733", "#566573", "#b9c3cd", "#ffffff"
ACCENT, TINT, ALARM, WARM = "#0b5cad", "#dcebfb", "#b3261e", "#b26a00"
_LONGEST_NAME = 18
_OUTLINES = {
    "server": "M-11-15h22a4 4 0 0 1 4 4v22a4 4 0 0 1-4 4h-22a4 4 0 0 1-4-4v-22a4 4 0 0 1 4-4z",
    "router": "M0-16a16 16 0 1 0 0 32a16 16 0 1 0 0-32z",
    "switch": "M0-15L17 0L0 15L-17 0z",
    "lan": "M-16-5h32v10h-32z",
}


def _shown(text: str) -> str:
    return xml_safe(printable(text, keep="\n"))


def add(parent: Element, tag: str, text: str | None = None, /, **attributes: object) -> Element:
    given = {name.rstrip("_").replace("_", "-"): value for name, value in attributes.items() if value not in (None, "")}
    element = etree.SubElement(parent, tag, {name: _shown(str(value)) for name, value in given.items()})
    element.text = text and _shown(text)
    return element


@dataclass(frozen=True)
class Picture:
    root: Element
    width: int
    height: int

    def markup(self) -> str:
        return etree.tostring(self.root, encoding="unicode")


def canvas(points: Collection[Point], about: str, least: Point = (420, 150)) -> tuple[Picture, Element]:
    """The picture, and the group to draw in."""
    right, bottom = (max((point[axis] for point in points), default=0) for axis in (0, 1))
    width, height = round(max(right + 170, least[0])), round(max(bottom + 120, least[1]))
    box = f"{(right - width) / 2:.0f} {(bottom - height) / 2:.0f} {width} {height}"
    holder = etree.Element("holder")
    looks = {"font_family": "system-ui, sans-serif", "font_size": 14, "text_anchor": "middle"}
    root = add(holder, "svg", viewBox=box, width=width, height=height, role="img", aria_label=about, **looks)
    return Picture(root, width, height), add(root, "g", class_="scene")


def at(parent: Element, point: Point, about: str, **attributes: object) -> Element:
    group = add(parent, "g", transform=f"translate({point[0]:.0f} {point[1]:.0f})", **attributes)
    add(group, "title", about)
    return group


def shape(group: Element, kind: str, fill: str = PAPER, stroke: str = INK, **attributes: object) -> None:
    add(group, "path", d=_OUTLINES[kind], fill=fill, stroke=stroke, **({"stroke_width": 1.5} | attributes))


def line(parent: Element, a: Point, b: Point, stroke: str, width: float, **attributes: object) -> Element:
    return add(
        parent,
        "path",
        d=f"M{a[0]:.0f} {a[1]:.0f}L{b[0]:.0f} {b[1]:.0f}",
        stroke=stroke,
        stroke_width=width,
        **attributes,
    )


def words(parent: Element, text: str, point: Point, fill: str = INK, **attributes: object) -> None:
    """With a halo, to be read across lines."""
    halo = {"stroke": PAPER, "stroke_width": 4, "stroke_linejoin": "round", "paint_order": "stroke"}
    add(parent, "text", text, x=round(point[0]), y=round(point[1]), fill=fill, **halo, **attributes)


def clipped(name: str, most: int = _LONGEST_NAME) -> str:
    """Names often differ only at their end."""
    name = printable(name)
    return name if len(name) <= most else f"{name[: most - 8]}…{name[-7:]}"
