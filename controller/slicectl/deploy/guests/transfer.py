"""Takes a guest from one host to another. It may be begun again after a crash at any point."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass
from urllib.parse import quote

from slicectl.deploy import facts, scripts
from slicectl.deploy.facts import Step
from slicectl.deploy.guests.certificates import migration_certificates
from slicectl.deploy.guests.guest import Guest
from slicectl.deploy.guests.wanted import guest_uid, making_disk, shell_step, vm_files
from slicectl.deploy.ssh.fleet import Fleet, Job
from slicectl.model.errors import Failure
from slicectl.model.leadership import Claim

_SECONDS = 3600
_MIGRATION_KEY = "/etc/slicectl/migration_key"  # made by the Ansible role


@dataclass(frozen=True)
class Transfer:
    fleet: Fleet
    claim: Claim
    serial: int
    guest: Guest  # as it will be, on its new host
    source: str
    alone: Callable[[], AbstractContextManager[object]]  # a host has room for one migration's certificates
    egress_changes: list[scripts.EgressChange]  # which it adds to

    def run(self) -> str:
        """On return the guest does not run at the source, and the new host has all of it, stopped or paused.

        Returns why a VM that was running could not go on running, if so.
        """
        if not self.guest.node.vm:
            self._copy()
        elif not self._is(self.source, "running"):
            if not self._is(self.guest.host, "arrived"):
                self._copy()
        elif self._can_go_on_running():
            with self.alone(), self._certificates():
                self._migrate()
        else:
            self._copy()
            return "that host's processor lacks what it was using"
        return ""

    def _can_go_on_running(self) -> bool:
        """A comparison that rejects even the host where the VM runs is not worth a restart."""
        described = self._call(self.source, "describe_vm", self.guest.name)
        return self._is(self.guest.host, "alike", described) or not self._is(self.source, "alike", described)

    @contextmanager
    def _certificates(self) -> Iterator[None]:
        lend, hosts = (
            shell_step("lend_certificates", self.guest.name, *migration_certificates()),
            (self.source, self.guest.host),
        )
        try:
            for host in hosts:
                self._change(host, [lend])
            yield
        finally:
            for host in hosts:
                with suppress(Failure):  # the next migration replaces them
                    self._call(host, "take_back_certificates")

    def _migrate(self) -> None:
        guest, target = self.guest, self.fleet.access.hosts[self.guest.host]
        files = vm_files(guest, facts.namespace_name(self.claim.mark, self.serial), target.data_dir)
        steps = [shell_step("make_way", guest.name), shell_step("furnish", guest.name, "incoming", ""), *files]
        self._change(guest.host, steps)
        login = target.login
        address = f"[{login.address}]" if ":" in login.address else login.address
        uri = f"qemu+ssh://{quote(login.user)}@{address}:{login.port}/system?keyfile={_MIGRATION_KEY}&no_tty=1"
        complaint = "it did not arrive"
        try:
            self._call(self.source, "send_vm", guest.name, uri, f"tcp://{address}", target.data_dir)
        except Failure as failure:
            complaint = str(failure)
        # libvirt may report a failure where the VM has in fact moved, so only what the hosts hold counts.
        if self._is(self.source, "running") or not self._is(guest.host, "arrived"):
            raise Failure(complaint)

    def _copy(self) -> None:
        guest, uid = self.guest, str(guest_uid(self.serial))
        folder = guest.name + (".vm" if guest.node.vm else "")
        self._change(self.source, [shell_step("halt_guest", guest.name)])
        packing = self._command(self.source, "pack_guest", guest.name, uid)
        unpacking = self._command(guest.host, "unpack_guest", folder, uid, *map(str, guest.disks))
        self.fleet.pipe(self.source, packing, guest.host, unpacking, _SECONDS)
        # A stopped VM may never boot there, and must hold on to its image all the same.
        steps = [shell_step("accept_guest", folder)]
        self._change(guest.host, [*steps, making_disk(guest)] if guest.node.vm and guest.node.image_digest else steps)

    def _is(self, host: str, what: str, *more: str) -> bool:
        return "@yes" in self._call(host, f"say_whether_{what}", self.guest.name, *more).split()

    def _command(self, host: str, *words: str) -> str:
        return scripts.calling_as_leader(self.claim, self.fleet.access.hosts[host], self.serial, words)

    def _call(self, host: str, *words: str) -> str:
        """Without the host's turn, which other slices need meanwhile."""
        return self._run(host, Job("", self._command(host, *words), _SECONDS))

    def _change(self, host: str, steps: Sequence[Step]) -> None:
        script = scripts.changing(self.claim, self.fleet.access.hosts[host], {self.serial: steps})
        self.egress_changes.extend(scripts.egress_changes(output := self._run(host, Job(script))))
        for _, message in scripts.failures(output).values():
            raise Failure(message)

    def _run(self, host: str, job: Job) -> str:
        if isinstance(output := self.fleet.run({host: job})[host], Failure):
            raise output
        return output
