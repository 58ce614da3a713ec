"""Slices, from request to deletion."""

from collections.abc import Callable, Sequence

from slicectl.deploy.streams import Streams
from slicectl.desk.base import Base, Listing
from slicectl.inputs.text import Source
from slicectl.model.allocation import Allocation
from slicectl.model.errors import BadInput
from slicectl.model.slice import HOLDING, Slice, State
from slicectl.model.units import format_moment
from slicectl.service import documents, leases, queries
from slicectl.service.documents import Document
from slicectl.service.orders import Choices, Order, When
from slicectl.store.rows import Page


class Slices(Base):
    def plan(self, source: Source, when: When, choices: Choices, with_manifest: bool = False) -> Document:
        from slicectl.rspec.manifest import write_manifest
        from slicectl.service import admission

        testbed, proposal = admission.dry_run(self.controller, source, when, choices)
        document = documents.of_plan(testbed, proposal, self.controller.config.reconfigure.planning())
        if with_manifest and isinstance(proposal.outcome, Allocation):
            document["manifest"] = write_manifest(source, proposal.request, proposal.outcome, testbed.usable)
        return document

    def submit(self, source: Source, order: Order) -> tuple[Document, bool]:
        """Also says whether the slice is new. One that a rule has approved is not pushed yet."""
        from slicectl.service import admission

        admission.require_name(order.name, "slice")
        slice_, is_new = admission.submit(self.controller, source, order)
        return self._document(slice_), is_new

    def bring_up(self, name: str, waits_for_boot: bool = True) -> Document:
        """For a slice that has been approved."""
        from slicectl.service import decisions

        slice_ = queries.one_slice(self.controller, name)
        if slice_.state in (State.APPROVED, State.DEPLOYING):
            slice_ = decisions.bring_up(self.controller, slice_)
        return self._booted(slice_) if waits_for_boot else self._document(slice_)

    def review(self, after: int = 0, most: int | None = None) -> Listing:
        pending = queries.awaiting_review(self._operator, Page(after, most))
        return self._for_review(pending), pending[-1].serial if len(pending) == most else None

    def _for_review(self, pending: Sequence[Slice]) -> list[Document]:
        controller = self.controller
        inventory, policy = queries.inventory(controller), controller.config.reconfigure.planning()
        return [
            documents.of_slice(slice_, inventory)
            | {
                "utilisation": documents.effect(inventory.substrate, others, slice_.holds(), policy),
                "revision": slice_.revision,
                "decide_by": documents.instant(leases.hold_lapses(controller, slice_)),
            }
            for slice_, others in zip(pending, queries.used_by_others(controller, pending), strict=True)
        ]

    def approve(self, name: str, revision: str | None = None) -> Document:
        from slicectl.service import decisions

        return self._booted(decisions.approve(self._operator, name, revision))

    def place_away_from(self, name: str, host: str) -> Document:
        from slicectl.service.replacing import place_away_from

        return self._document(place_away_from(self._operator, name, host))

    def _booted(self, slice_: Slice) -> Document:
        from slicectl.service.guests import await_boot

        document = self._document(slice_)
        if slice_.state is State.ACTIVE:
            document["warnings"] += await_boot(self.controller, slice_)
        return document

    def reject(self, name: str, reason: str) -> Document:
        from slicectl.service import decisions

        return self._document(decisions.reject(self._operator, name, reason))

    def slices(self, everything: bool = False, after: int = 0, most: int | None = None) -> Listing:
        found = queries.slices(self.controller, tuple(State) if everything else HOLDING, Page(after, most))
        inventory = queries.inventory(self.controller)
        return [documents.of_slice(each, inventory) for each in found], found[-1].serial if len(found) == most else None

    def show(self, name: str, with_commands: bool = False) -> Document:
        slice_ = queries.one_slice(self._operator if with_commands else self.controller, name)
        if slice_.busy_nodes():
            from slicectl.service.services import collect_reports

            slice_ = collect_reports(self.controller, slice_)
        is_for_review = slice_.state is State.PENDING and self.controller.is_operator
        document = self._for_review([slice_])[0] if is_for_review else self._document(slice_)
        if with_commands:
            from slicectl.service.guests import build_commands

            document["commands"] = build_commands(self.controller, name)
        return document

    def manifest(self, name: str) -> str:
        return queries.manifest(self.controller, name)

    def renew(self, name: str, when: When) -> Document:
        if not (when.length or when.until):
            raise BadInput("Say how long for, with --for, or until when, with --until.")
        slice_, before = leases.renew(self.controller, name, when)
        document = self._document(slice_)
        if slice_.ends < before:
            document["warnings"].append(f"This shortens the lease, which was to end at {format_moment(before)}.")
        return document

    def delete(self, name: str, force: bool = False) -> Document:
        from slicectl.service import decisions

        return self._document(decisions.delete(self._operator if force else self.controller, name, force))

    def events(self, name: str | None = None, after: int = 0, most: int | None = None) -> Listing:
        found = queries.events(self.controller, name, Page(after, most))
        return list(map(documents.of_event, found)), found[-1].number if len(found) == most else None

    def switch(self, name: str, action: str, nodes: Sequence[str]) -> Document:
        """The action is start, stop or restart."""
        from slicectl.service import power

        return self._booted(power.switch(self.controller, name, nodes, power.Action[action.upper()]))

    def run(
        self,
        name: str,
        node: str,
        command: Sequence[str],
        streams: Streams,
        connected: Callable[[Callable[[], None]], object] = lambda _: None,
    ) -> int:
        from slicectl.service.guests import run_in_guest

        return run_in_guest(self.controller, name, node, command, streams, connected)
