"""One round of observe, compare, act, for some slices on some hosts."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping
from contextlib import ExitStack
from typing import BinaryIO

from slicectl.deploy import scripts
from slicectl.deploy.facts import About, Fact, Phase, Step, Tool, Wanted
from slicectl.deploy.host_status import HostStatus, read_aside, read_status
from slicectl.deploy.observed import Observed, read_observation
from slicectl.deploy.ssh.fleet import Fleet, Job
from slicectl.deploy.steps import differences, guest_of, guests_among, steps_between
from slicectl.model.errors import Failure
from slicectl.model.leadership import Claim

Goal = Mapping[str, Wanted]  # by host; an empty entry asks for that host to be cleaned
Opener = Callable[[str, str], tuple[BinaryIO, int]]  # of an image or a download, for a host. It gives its size too

_LEAST_BYTES_PER_SECOND = 500_000


class Missing(Failure):
    """What a host is to be sent, and the controller no longer has."""


class Push:
    def __init__(
        self,
        fleet: Fleet,
        claim: Claim,
        goals: Mapping[int, Goal],
        everywhere: bool,
        left_alone: Mapping[int, Collection[str]],
    ) -> None:
        """Observes the goals' hosts. `everywhere` looks at all hosts, and adds a goal for each orphan.

        The guests in `left_alone` are neither made nor removed.
        """
        self._left_alone = left_alone
        self.broken: dict[int, dict[str, tuple[str, str]]] = defaultdict(dict)  # by guest, its host and its failure
        self.fleet, self._access, self.claim = fleet, fleet.access, claim
        self.goals = {serial: dict(goal) for serial, goal in goals.items()}
        self.observed: dict[str, Observed] = {}
        self.status: dict[str, HostStatus] = {}
        self.unreachable: dict[str, str] = {}
        self.notes: list[tuple[int, str, str]] = []
        self.egress_changes: list[scripts.EgressChange] = []
        self._observe(everywhere)
        # By slice and host.
        self.trouble: dict[int, dict[str, str]] = {
            serial: {host: self.unreachable[host] for host in goal if host in self.unreachable}
            for serial, goal in self.goals.items()
        }
        self.steps: dict[int, dict[str, list[Step]]] = {}

    def compare(self, erasable: Callable[[int, str], Collection[str]]) -> None:
        """`erasable` gives the guests of a slice whose files on a host need not be set aside."""
        self.steps = {
            serial: {
                host: steps
                for host in goal
                if host in self.observed
                and (steps := steps_between(*self._states(serial, host), erasable(serial, host)))
            }
            for serial, goal in self.goals.items()
        }

    def guests_on(self, host: str, serial: int) -> set[str]:
        """Running or not."""
        return guests_among(self.observed[host].slices.get(serial, ())) if host in self.observed else set()

    def _observe(self, everywhere: bool) -> None:
        serials_on: dict[str, list[int]] = defaultdict(list)
        for serial, goal in self.goals.items():
            for host in goal:
                serials_on[host].append(serial)
        asking = {
            host: scripts.observing(self.claim.mark, self._access.hosts[host], None if everywhere else serials_on[host])
            for host in (self._access.hosts if everywhere else serials_on)
        }
        for host, output in self.fleet.run({host: Job(script) for host, script in asking.items()}).items():
            try:
                if isinstance(output, Failure):
                    raise output
                self.observed[host] = read_observation(output)
                self.status[host] = read_status(self.claim.mark, output)
                self.notes += scripts.notes(output)
            except Failure as failure:
                self.unreachable[host] = str(failure)
                continue
            for serial in self.observed[host].slices:
                self.goals.setdefault(serial, {}).setdefault(host, {})

    def _states(self, serial: int, host: str) -> tuple[set[Fact] | None, Wanted]:
        held, wanted = self.observed[host].slices.get(serial), self.goals[serial][host]
        wanted = {
            fact: steps
            for fact, steps in wanted.items()
            if fact.about is not About.IMAGE or fact.subject not in self.observed[host].images
        }
        if not (guests := self._left_alone.get(serial)):
            return held, wanted
        held = held and {fact for fact in held if guest_of(fact) not in guests}
        return held, {fact: steps for fact, steps in wanted.items() if guest_of(fact) not in guests}

    def differences(self, serial: int) -> list[tuple[str, str]]:
        return [
            (host, difference) for host in self.steps[serial] for difference in differences(*self._states(serial, host))
        ]

    def is_blocked(self, serial: int) -> bool:
        """Trouble on a host that the slice needs, and not just on one that it is leaving."""
        return any(self.goals[serial].get(host) for host in self.trouble[serial])

    def upload(self, serial: int, tool: Tool, content: Opener) -> None:
        """Sends each host the images or downloads that it lacks."""
        needing: dict[str, list[str]] = defaultdict(list)
        for host, steps in self.steps[serial].items():
            for step in (step for step in steps if step.tool is tool and host not in self.trouble[serial]):
                needing[step.line].append(host)
        for line, hosts in needing.items():
            try:
                outputs = self._send(serial, [tool, *line.split()], hosts, content)
            except Missing as missing:
                outputs = dict.fromkeys(hosts, missing)
            self.trouble[serial] |= {host: str(said) for host, said in outputs.items() if isinstance(said, Failure)}

    def _send(self, serial: int, words: list[str], hosts: list[str], content: Opener) -> dict[str, str | Failure]:
        jobs = {}
        with ExitStack() as files:
            for host in hosts:
                file, size = content(words[1], host)
                command = scripts.calling_as_leader(self.claim, self._access.hosts[host], serial, [*words, str(size)])
                jobs[host] = Job(files.enter_context(file), command, size // _LEAST_BYTES_PER_SECOND)
            return self.fleet.run(jobs)

    def act(self, phase: Phase, serials: Collection[int]) -> None:
        """One script for each host. A host where a slice has had trouble gets no later step of it."""
        work: dict[str, dict[int, list[Step]]] = defaultdict(dict)
        for serial in serials:
            for host, steps in self.steps[serial].items():
                due = [step for step in steps if step.phase is phase]
                if due and host not in self.trouble[serial]:
                    work[host][serial] = due
        sending = {
            host: Job(
                scripts.changing(self.claim, self._access.hosts[host], own),
                extra_seconds=sum(step.seconds for steps in own.values() for step in steps),
            )
            for host, own in work.items()
        }
        for host, output in self.fleet.run(sending).items():
            said = str(output)
            self.notes += scripts.notes(said)
            self.egress_changes += scripts.egress_changes(said)
            self.status[host].aside.extend(read_aside(said))
            failed = dict.fromkeys(work[host], ("", said)) if isinstance(output, Failure) else scripts.failures(said)
            for serial, (guest, message) in failed.items():
                self.trouble[serial][host] = message
                if guest:
                    self.broken[serial][guest] = host, message
