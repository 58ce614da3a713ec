"""An advertisement while it is being read, whatever its dialect."""

from dataclasses import replace

from slicectl.model.errors import some
from slicectl.model.inventory import Border
from slicectl.model.substrate import HARDWARE_TYPE, Cable, Host, Kind, Substrate, short_name
from slicectl.rspec.results import Advertisement, Ignored


class Survey:
    def __init__(self) -> None:
        self.hosts: dict[str, Host] = {}
        self.cables: dict[str, Cable] = {}
        self.ports: dict[str, str] = {}
        self.borders: list[Border] = []
        self.ignored: list[Ignored] = []
        self.implied: set[str] = set()
        self._wirings: set[tuple[str, frozenset[str]]] = set()
        self._renamed: list[str] = []

    def ignore(self, element: str, id_: str, why: str) -> None:
        self.ignored.append(Ignored(element, id_, why))

    def add_host(self, host: Host, place: str) -> None:
        if host.id in self.hosts:
            self.ignore("node", host.id, f"{place} repeats an earlier node's id")
        else:
            self.hosts[host.id] = host

    def imply_switch(self, id_: str, manager: str) -> None:
        if id_ not in self.hosts:
            self.hosts[id_] = Host(id_, Kind.SWITCH, offers={HARDWARE_TYPE: ("switch",)}, manager=manager)
            self.implied.add(id_)

    def add_cable(self, cable: Cable, place: str, implied: bool = False) -> None:
        """A link that is listed twice is one cable. Two links that only share an id are two."""
        if cable.ends[0] == cable.ends[1]:
            self.ignore("link", cable.id, "both its ends are on one host")
        elif (wiring := (cable.id, frozenset(cable.ports))) in self._wirings:
            self.ignore("link", cable.id, f"{place} repeats an earlier link")
        else:
            self._wirings.add(wiring)
            if cable.id in self.cables:
                self._renamed.append(cable.id)
                cable = replace(cable, id=f"{cable.id}@{short_name(cable.ports[0])}@{short_name(cable.ports[1])}")
            self.cables[cable.id] = cable
            self.ports |= dict(zip(cable.ports, cable.ends, strict=True))
            if implied:
                self.implied.add(cable.id)

    def finish(self, warnings: tuple[str, ...] = ()) -> Advertisement:
        substrate = Substrate(tuple(self.hosts.values()), tuple(self.cables.values()))
        empty = [cable.id for cable in substrate.cables if cable.kbps == 0]
        notes = {
            "Links with a capacity of 0 carry nothing": empty,
            "Links that repeat an id are renamed": self._renamed,
        }
        warnings += tuple(f"{note}: {some(map(short_name, ids))}." for note, ids in notes.items() if ids)
        if why := substrate.why_no_guests():
            warnings += (f"No host can take a guest: {why}.",)
        ports, borders = self.ports, tuple(self.borders)
        return Advertisement(substrate, tuple(self.ignored), warnings, ports, borders, frozenset(self.implied))
