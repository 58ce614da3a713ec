"""A slice as the books hold it, and its history."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from enum import StrEnum
from hashlib import sha256
from typing import NamedTuple

from slicectl.model.allocation import Allocation, Refusal
from slicectl.model.request import Node, Request
from slicectl.model.substrate import Resource
from slicectl.model.timeline import Hold
from slicectl.model.usage import booked_during_move


class State(StrEnum):
    PENDING = "pending"
    APPROVED = "approved"  # and waiting for its start
    DEPLOYING = "deploying"
    ACTIVE = "active"
    DEGRADED = "degraded"
    RELEASING = "releasing"
    DELETED = "deleted"
    EXPIRED = "expired"
    REFUSED = "refused"
    REJECTED = "rejected"
    FAILED = "failed"


RUNNING = frozenset({State.ACTIVE, State.DEGRADED})
ON_HOSTS = RUNNING | {State.DEPLOYING, State.RELEASING}
ON_PAPER = frozenset({State.PENDING, State.APPROVED})
HOLDING = ON_HOSTS | ON_PAPER


class Lease(NamedTuple):
    starts: datetime
    ends: datetime


KeysByUser = Mapping[str, tuple[str, ...]]


@dataclass(frozen=True)
class Logins:
    keys: tuple[str, ...] = ()  # the experimenters' public ones
    ports: Mapping[str, int] = field(default_factory=dict)  # by node; no two guests of the testbed share one
    own_key: str = ""  # with which the controller enters the slice's VMs
    own_public_key: str = ""
    published: Mapping[str, Mapping[int, int]] = field(default_factory=dict)  # by node and its port, the host's
    accounts: KeysByUser = field(default_factory=dict)  # of users besides the owner. Their keys are among `keys` too

    @property
    def host_ports(self) -> list[int]:
        return [*self.ports.values(), *(port for own in self.published.values() for port in own.values())]


@dataclass(frozen=True)
class Password:
    plain: str
    encrypted: str  # to the slice's key, as PKCS #7


@dataclass(frozen=True)
class Setup:
    """What all of a slice's guests are given."""

    account: str
    user_urn: str
    slice_urn: str
    key: str  # which they share
    public_key: str
    certificate: str
    passwords: Mapping[str, Password] = field(default_factory=dict)
    has_repository: bool = False


@dataclass(frozen=True)
class Report:
    """How far one service has come."""

    state: str = "waiting"  # or running, done, failed, skipped
    status: int | None = None
    output: str = ""

    @property
    def is_final(self) -> bool:
        return self.state not in ("waiting", "running")


@dataclass(frozen=True)
class Slice:
    serial: int  # never used twice; everything on the hosts is named after it
    name: str
    state: State
    request: Request
    starts: datetime
    ends: datetime
    allocation: Allocation | None = None
    refusal: Refusal | None = None
    warnings: tuple[str, ...] = ()
    reason: str = ""  # why it is in this state
    fate: State | None = None  # the state that follows `releasing`
    footprint: tuple[str, ...] = ()  # hosts that may hold something of it
    leaving: Allocation | None = None  # during a move, what it has yet to give up
    may_return: bool = False  # `leaving` is still whole, so a failed move can go back to it
    homes: Mapping[str, str] = field(default_factory=dict)  # during a move, the one host where each guest may run
    moved: datetime | None = None
    former: tuple[str, ...] = ()  # the memos of its moves
    shunned: tuple[str, ...] = ()  # the hosts that its guests failed to move to, since the last move that worked
    pinned: bool = False
    priority: int = 0
    host_warnings: tuple[str, ...] = ()  # from the last look at its hosts
    logins: Logins = field(default_factory=Logins)
    setup: Setup | None = None  # slices of the first release have none, and keep their guests as they were made
    stopped: tuple[str, ...] = ()  # nodes whose guests should not run
    restarting: tuple[str, ...] = ()  # those of them that start again once they have stopped
    downloads: Mapping[str, str] = field(default_factory=dict)  # by URL, why it was not fetched; empty if it was
    reports: Mapping[str, Mapping[int, Report]] = field(default_factory=dict)  # by node and service, since its boot
    owner: str = ""  # a user's name or GENI URN; empty for a slice submitted from the controller's shell
    submitted: datetime | None = None  # for review
    ended: datetime | None = None  # when it gave up its capacity
    digest: str = ""  # of the submission, by which a repeat of it is known
    provision_by: datetime | None = None  # set while it is only allocated, in GENI's sense, and so not yet for review
    is_shut_down: bool = False  # only an operator may start its guests again
    length: timedelta | None = None  # set while its lease has no fixed dates, and so counts from its deployment
    warned_of: datetime | None = None  # the end that its owner has been warned of
    is_newly_renewed: bool = False  # and the hosts' records of it do not say so yet
    attempts: int = 0  # at starting it with no one there to see it fail
    retry_at: datetime | None = None

    @property
    def lease(self) -> Lease:
        return Lease(self.starts, self.ends)

    @property
    def revision(self) -> str:
        """Of what a reviewer sees, so that they can approve that and nothing else."""
        placed = self.allocation and (sorted(self.allocation.hosts.items()), sorted(self.allocation.routes.items()))
        lease = (self.length.total_seconds(),) if self.length else (self.starts.timestamp(), self.ends.timestamp())
        return sha256(repr((self.serial, *lease, placed)).encode()).hexdigest()[:8]

    @property
    def in_transit(self) -> set[str]:
        """The nodes whose guests have yet to be taken to their hosts."""
        hosts = self.allocation.hosts if self.allocation and self.state in RUNNING else self.homes
        return {node for node, home in self.homes.items() if home != hosts[node]}

    @property
    def is_owed_work(self) -> bool:
        return self.state is not State.ACTIVE or bool(self.leaving or self.restarting or self.is_newly_renewed)

    def reports_of(self, node: Node) -> list[Report]:
        """One for each of its services."""
        return [
            Report("skipped", None, why)
            if service.action == "install" and (why := self.downloads.get(service.what))
            else self.reports.get(node.id, {}).get(number, Report())
            for number, service in enumerate(node.services)
        ]

    def busy_nodes(self) -> list[str]:
        """Those whose guests run, and have services that are not known to have ended."""
        nodes = (node for node in self.request.nodes if node.id not in self.stopped and self.state in RUNNING)
        return [node.id for node in nodes if not all(report.is_final for report in self.reports_of(node))]

    def holds(self) -> Counter[Resource]:
        if not self.allocation or self.state not in HOLDING:
            return Counter()
        return booked_during_move(self.request, self.leaving or self.allocation, self.allocation)

    def booking(self) -> Hold:
        """What is on the hosts has begun, whatever a clock may say."""
        return Hold(0 if self.footprint else self.starts.timestamp(), self.ends.timestamp(), self.holds())


@dataclass(frozen=True)
class Event:
    time: datetime
    actor: str
    slice: str | None
    action: str
    detail: str
    number: int = 0  # the store gives it; later events have higher ones
    owner: str | None = None  # of the slice; the store gives that too
