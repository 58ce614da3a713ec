"""The operator's YAML: how hosts are reached, and what the advertisement does not say."""

import re
import shlex
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from slicectl.deploy.network.passive_switches import loop_closers
from slicectl.inputs.settings import Cores, Count, Kbps, LowerCase, Memory, Section, Storage, read_settings, read_with
from slicectl.inputs.text import Source
from slicectl.model.access import DEVICE_NAME, Access, Image, Login, Managed, advertised_device, url_parts
from slicectl.model.errors import did_you_mean, some
from slicectl.model.inventory import Domain, HostsFile, Inventory
from slicectl.model.substrate import Cable, Host, Kind, Substrate, short_name
from slicectl.model.units import CAPACITY_WORDS


def _matching(pattern: re.Pattern[str] | str, expected: str) -> AfterValidator:
    def check(text: str) -> str:
        if not re.fullmatch(pattern, text):
            raise ValueError(f'"{text}" is not {expected}')
        return text

    return AfterValidator(check)


_Folder = Annotated[str, _matching(r"/[\w./-]*", "an absolute path of letters, digits and . _ -")]
_Address = Annotated[str, _matching(r"[\w:][\w.:%-]*", "a host name or IP address")]


def _checked_url(url: str) -> str:
    if not url_parts(url) or re.search(r"[*?#]", url):
        raise ValueError(f'"{url}" is not a plain http or https URL, such as https://mirror.example.org/pub/')
    return url


class _Door(Section):
    address: _Address | None = None
    port: Annotated[int, Field(ge=1, le=65535)] | None = None
    user: str | None = None
    key: str | None = None
    host_key: Annotated[str, _matching(r"\S+ AAAA[A-Za-z0-9+/]{60,}={0,2}( .*)?", "a public key line")] | None = None
    known_hosts: str | None = None
    proxy_command: str | None = None


class _Capacity(Section):
    cores: Cores | None = None
    memory: Memory | None = None
    storage: Storage | None = None
    vms: Count | None = None
    interfaces: Count | None = None
    routers: Count | None = None


class _Defaults(_Door):
    jump: _Door | None = None
    sudo: bool | None = None
    data_dir: _Folder | None = None
    capacity: _Capacity = _Capacity()


class _Entry(_Defaults):
    public_address: _Address | None = None
    fence: Annotated[tuple[str, ...], read_with(shlex.split)] = ()
    interfaces: dict[str, Annotated[str, _matching(DEVICE_NAME, "the name of a network interface")]] = Field({})


class _Link(Section):
    bandwidth: Kbps


class _Image(Section):
    root: _Folder | None = None
    disk: _Folder | None = None
    kernel: _Folder | None = None
    initrd: _Folder | None = None
    arguments: Annotated[str, _matching(r"[ -~]*", "one line of plain text")] = Image.arguments


class HostsFileKeys(Section):
    defaults: _Defaults = _Defaults()
    hosts: dict[str, _Entry]
    links: dict[str, _Link] = Field({})
    images: dict[str, _Image] = Field({})
    default_image: str | None = None
    guests: dict[str, Annotated[Literal["vm", "container"], LowerCase]] = Field({})
    libvirt: bool = False
    downloads: list[Annotated[str, AfterValidator(_checked_url)]] = Field([])


def _door(login: Login) -> object:
    return login.address.lower(), login.port, login.jump, login.proxy_command


def apply_hosts_files(
    substrate: Substrate, domains: Sequence[Domain], fresh: HostsFile | None = None
) -> tuple[Inventory, list[str]]:
    """The inventory, and warnings. Only the `fresh` file must not name what the advertisements lack."""
    files = sorted(dict.fromkeys(d.hosts_file for d in domains if d.hosts_file), key=lambda file: file == fresh)
    if not files:
        return Inventory(substrate), []
    hosts, cables, access = dict(substrate.host), dict(substrate.cable), Access({})
    for text in files:
        own = {host for domain in domains if domain.hosts_file == text for host in domain.substrate.host}
        reader = _Reader(substrate, text, own, strict=text == fresh)
        entries = reader.entries()
        hosts |= {host: reader.with_capacity(substrate.host[host], entry) for host, (_, entry) in entries.items()}
        cables |= {cable.id: cable for cable in reader.rated_cables()}
        access = reader.added_to(access, entries)
    absent = [id_ for id_, h in hosts.items() if h.available and h.kind is not Kind.SWITCH and id_ not in access.hosts]
    hosts |= {id_: replace(hosts[id_], available=False) for id_ in absent}
    names, where = some(sorted(map(substrate.name, absent)), 50), " or ".join(file.name for file in files)
    warnings = [f"Not in {where}, so they take no guests or traffic: {names}."] if absent else []
    warnings += [
        f"{count} links of {substrate.name(host)} share its interface {device}, whose own capacity is not booked."
        for host, each in access.hosts.items()
        for device, count in Counter(each.devices.values()).items()
        if count > 1
    ]
    passive = [id_ for id_, host in hosts.items() if host.available and id_ not in access.hosts]
    if loops := some(sorted(map(substrate.name, loop_closers(substrate, passive))), 50):
        warnings.append(f"Passive switches choose their own way round a loop, so bookings may not hold: {loops}.")
    return Inventory(Substrate(tuple(hosts.values()), tuple(cables.values())), access), warnings


class _Reader:
    def __init__(self, substrate: Substrate, text: HostsFile, own: set[str], strict: bool) -> None:
        """`own` are the hosts of the domains that the file came with, which its short names mean first."""
        self.substrate, self.own, self.strict, self.folder = substrate, own, strict, Path(text.folder)
        self.file, self.lines = read_settings(Source(text.name, text.text.encode()), HostsFileKeys)
        if self.file.defaults.address:
            raise self.lines.error(["defaults", "address"], "an address cannot be a default: give each host its own.")

    def entries(self) -> dict[str, tuple[str, _Entry]]:
        """By host id, each with the word that the file uses for it."""
        found: dict[str, tuple[str, _Entry]] = {}
        for word, entry in self.file.hosts.items():
            hosts = self.substrate.hosts_called(word)
            hosts = [host for host in hosts if host.id in self.own] or (hosts if self.strict or "+" in word else [])
            if not hosts and not self.strict:
                continue
            if not hosts:
                advice = did_you_mean(word, map(self.substrate.name, self.substrate.host))
                raise self.lines.error(["hosts", word], f'the advertisement has no host "{word}".{advice}')
            if len(hosts) > 1:
                raise self.lines.error(["hosts", word], f'several hosts are called "{word}". Give the whole id.')
            if hosts[0].id in found:
                raise self.lines.error(["hosts", word], f'"{word}" is the same host as "{found[hosts[0].id][0]}".')
            found[hosts[0].id] = word, entry
        return found

    def rated_cables(self) -> list[Cable]:
        own = [cable for cable in self.substrate.cables if not self.own.isdisjoint(cable.ends)]
        found = ((self.cable(["links", word], word, own), link) for word, link in self.file.links.items())
        return [replace(cable, kbps=link.bandwidth) for cable, link in found if cable]

    def added_to(self, access: Access, entries: dict[str, tuple[str, _Entry]]) -> Access:
        file = self.file
        if file.default_image and file.default_image not in file.images:
            advice = did_you_mean(file.default_image, file.images)
            raise self.lines.error(["default_image"], f'"{file.default_image}" is not under images.{advice}')
        managed = {host: each for host, each in access.hosts.items() if host not in entries}
        # Two entries for one machine would each remove the other's guests.
        first = {_door(each.login): self.substrate.name(host) for host, each in managed.items()}
        for host, (word, entry) in entries.items():
            managed[host] = self.managed(host, word, entry)
            if (door := _door(managed[host].login)) in first:
                raise self.lines.error(
                    ["hosts", word, "address"], f'"{word}" has the address and port of "{first[door]}".'
                )
            first[door] = word
        return self._with_catalogue(replace(access, hosts=managed))

    def _with_catalogue(self, access: Access) -> Access:
        file = self.file
        for name, image in file.images.items():
            if not (image.root or image.disk):
                raise self.lines.error(["images", name], f'"{name}" needs a root for containers, or a disk for VMs.')
        access = replace(
            access,
            images={**access.images, **{name: Image(**image.model_dump()) for name, image in file.images.items()}},
            default_image=file.default_image or access.default_image,
            vms={**access.vms, **{name.lower(): kind == "vm" for name, kind in file.guests.items()}},
            downloads=(*access.downloads, *file.downloads),
            libvirt=access.libvirt or file.libvirt,
        )
        if any(access.vms.values()) and not (access.libvirt or access.image(None, for_vm=True).disk):
            raise self.lines.error(["guests"], "VMs need a default_image that has a disk, or `libvirt: true`.")
        return access

    def with_capacity(self, host: Host, entry: _Entry) -> Host:
        """The defaults fill what the advertisement lacks; a host's own entry overrides it."""
        default, own = (
            {CAPACITY_WORDS[word][0]: amount for word, amount in section if amount is not None}
            for section in (self.file.defaults.capacity, entry.capacity)
        )
        return host if host.kind is Kind.SWITCH else replace(host, capacity={**default, **host.capacity, **own})

    def cable(self, place: list[str], word: str, among: list[Cable]) -> Cable | None:
        found = [cable for cable in among if word.lower() in (cable.id.lower(), short_name(cable.id).lower())]
        if not found and not self.strict:
            return None
        if len(found) != 1:
            advice = did_you_mean(word, (self.substrate.name(cable.id) for cable in among))
            raise self.lines.error(place, f'"{word}" does not name one link here.{advice}')
        return found[0]

    def managed(self, host: str, word: str, entry: _Entry) -> Managed:
        defaults, place = self.file.defaults, ["hosts", word]
        login = self._login(place, entry, defaults)
        if jump := entry.jump or defaults.jump:
            inherited = _Door(user=defaults.user, key=defaults.key, known_hosts=defaults.known_hosts)
            login = replace(
                login, jump=self._login([*(place if entry.jump else ["defaults"]), "jump"], jump, inherited)
            )
        sudo = next(choice for choice in (entry.sudo, defaults.sudo, login.user != "root") if choice is not None)
        data_dir = entry.data_dir or defaults.data_dir or Managed.data_dir
        return Managed(login, self._devices(host, place, entry), sudo, data_dir, entry.public_address, entry.fence)

    def _login(self, place: list[str], own: _Door, defaults: _Door) -> Login:
        if own.address is None:
            raise self.lines.error(place, f'"{place[-1]}" has no address.')

        def file(name: str) -> str | None:
            given = getattr(own, name) or getattr(defaults, name)
            if given is None:
                return None
            where = [*(place if getattr(own, name) else ["defaults"]), name]
            try:
                path = (self.folder / Path(given).expanduser()).absolute()
                with path.open("rb") as opened:
                    start = opened.read(1000)
            except (OSError, RuntimeError, ValueError) as error:
                raise self.lines.error(where, f"{given} cannot be read: {getattr(error, 'strerror', error)}.") from None
            if name == "key" and b"PRIVATE KEY" not in start:
                raise self.lines.error(where, f"{given} is not a private key.")
            return str(path)

        try:
            proxy = tuple(shlex.split(own.proxy_command or defaults.proxy_command or ""))
        except ValueError as error:
            raise self.lines.error([*place, "proxy_command"], f"proxy_command: {error}.") from None
        port, user = own.port or defaults.port or 22, own.user or defaults.user or "root"
        return Login(
            own.address,
            port,
            user,
            file("key"),
            own.host_key or defaults.host_key,
            file("known_hosts"),
            proxy,
        )

    def _devices(self, host: str, place: list[str], entry: _Entry) -> dict[str, str]:
        cables = self.substrate.cables_at(host)
        devices = {
            named.id: device
            for word, device in entry.interfaces.items()
            if (named := self.cable([*place, "interfaces", word], word, cables))
        }
        for cable in cables:
            device = devices.get(cable.id) or advertised_device(cable.port_at(host))
            if device is None:
                link = self.substrate.name(cable.id)
                raise self.lines.error(place, f'say under "interfaces" which interface of {place[-1]} serves "{link}".')
            devices[cable.id] = device
        return devices
