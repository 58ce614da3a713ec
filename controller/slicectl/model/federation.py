"""Several domains as one substrate."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from slicectl.model.errors import BadInput
from slicectl.model.inventory import Border, Domain
from slicectl.model.substrate import Cable, Substrate


def domain_name(substrate: Substrate) -> str:
    """The commonest authority, without the part after a colon where there are several, as in ExoGENI."""
    authorities = Counter(host.domain for host in substrate.hosts)
    name = next(iter(authorities.most_common(1)), ("",))[0]
    return (name.partition(":")[0] if len(authorities) > 1 else name) or "testbed"


def overlap(first: Domain, second: Domain) -> bool:
    """Whether one is a later word on the other: they have a host or a manager in common."""
    hosts, others = first.substrate.hosts, second.substrate.hosts
    same_manager = not {host.domain for host in hosts}.isdisjoint(host.domain for host in others)
    return same_manager or any(host.id in first.substrate.host for host in others)


def named_apart(domains: Sequence[Domain]) -> tuple[Domain, ...]:
    named: dict[str, Domain] = {}
    for domain in domains:
        names = (domain.name + (f"-{number}" if number > 1 else "") for number in range(1, len(domains) + 1))
        name = next(name for name in names if name not in named)
        named[name] = replace(domain, name=name)
    return tuple(named.values())


def joined(domains: Sequence[Domain]) -> Substrate:
    hosts = tuple(host for domain in domains for host in domain.substrate.hosts)
    if twice := [id_ for id_, count in Counter(host.id for host in hosts).items() if count > 1]:
        raise BadInput(f"Two of the advertisements describe the host {twice[0]}. Import only one of them.")
    cables: dict[str, Cable] = {}
    for cable in [*(cable for domain in domains for cable in domain.substrate.cables), *_crossings(domains)]:
        id_ = cable.id if cable.id not in cables else f"{cable.id}@{cable.ports[0]}@{cable.ports[1]}"
        cables[id_] = replace(cable, id=id_)
    return Substrate(hosts, tuple(cables.values()))


def _crossings(domains: Sequence[Domain]) -> list[Cable]:
    """Both domains may describe a cable, and each more than once. It has the least capacity that any gives."""
    owner = {port.lower(): host for domain in domains for port, host in domain.ports.items()}
    owner |= {host.lower(): host for domain in domains for host in domain.substrate.host}
    cables: list[Cable] = []
    known: dict[tuple[str, frozenset[str]], int] = {}
    # In order of id, so that a cable keeps its id whichever domain was imported last.
    for border in sorted((border for domain in domains for border in domain.borders), key=lambda each: each.id):
        far = owner.get(border.remote.lower()) or owner.get(border.remote.lower().rpartition(":")[0])
        if far is None or far == border.host:
            continue
        keys = [(port.lower(), frozenset((border.host, far))) for port in (border.port, border.remote)]
        index = next((known[key] for key in keys if key in known), len(cables))
        known |= dict.fromkeys(keys, index)
        if index == len(cables):
            cables.append(Cable(border.id, (border.host, far), None, (border.port, border.remote)))
        cables[index] = _narrowed(cables[index], border)
    return cables


def _narrowed(cable: Cable, border: Border) -> Cable:
    kbps = min((rate for rate in (cable.kbps, border.kbps) if rate is not None), default=None)
    return replace(cable, kbps=kbps, latency_us=max(cable.latency_us or 0, border.latency_us or 0) or None)
