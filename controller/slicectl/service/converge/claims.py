"""What the hosts' own claims say of these books. They are heeded before anything is changed."""

from collections import defaultdict
from collections.abc import Iterable

from slicectl.deploy import scripts
from slicectl.deploy.host_status import OtherSlice
from slicectl.deploy.push import Push
from slicectl.deploy.ssh.fleet import Fleet, Job
from slicectl.model.errors import counted, some
from slicectl.model.leadership import Claim
from slicectl.model.slice import ON_PAPER
from slicectl.model.substrate import Substrate
from slicectl.service.controller import Controller, inventory_of
from slicectl.service.safeguards.leadership import step_down
from slicectl.store.books import Books


def stake(fleet: Fleet, claim: Claim, hosts: Iterable[str]) -> None:
    """Tells those that answer whom to obey."""
    fleet.run({host: Job(scripts.ordering(claim, fleet.access.hosts[host], [])) for host in hosts})


def heed_claims(controller: Controller, push: Push) -> None:
    """Gives up the lead if a host shows that these books are not the latest."""
    with controller.store.reading() as books:
        name = inventory_of(books).substrate.name
        causes = (f"{name(host)} {cause}" for host in push.status if (cause := _objection(books, push, host)))
        cause = next(causes, None)
    if cause:
        with controller.store.writing() as books:
            if books.leadership().term == push.claim.term:
                step_down(controller, books, cause)


def _objection(books: Books, push: Push, host: str) -> str | None:
    ours, theirs = books.leadership(), push.status[host].claim
    if theirs is None:  # only an earlier release has been there, so its slices have to tell
        held = {serial for serial in push.observed[host].slices if push.guests_on(host, serial)}
        deployed = {each.serial for each in books.slices(serials=held) if each.state not in ON_PAPER}
        return "has the guests of a slice that they never deployed" if held - deployed else None
    if theirs.term < ours.term:  # it was away during the take-over
        return None
    if (theirs.term, theirs.leader) != (ours.term, ours.leader):
        return "obeys other books"
    return None if books.history.has(theirs.witness) else "has seen later books than these"


def other_marks(push: Push) -> dict[str, dict[str, list[OtherSlice]]]:
    """By mark and host."""
    found: dict[str, dict[str, list[OtherSlice]]] = defaultdict(lambda: defaultdict(list))
    for host, status in push.status.items():
        for other in status.others:
            found[other.mark][host].append(other)
    return found


def describe_mark(substrate: Substrate, mark: str, by_host: dict[str, list[OtherSlice]]) -> str:
    slices = counted(len({other.serial for others in by_host.values() for other in others}), "slice")
    return (
        f"Another mark, {mark}, has {slices} on {some(map(substrate.name, by_host))}. These books do not count "
        f"what that takes, and leave it alone. If its books are lost, see `slicectl take-over --mark {mark}`."
    )


def note_other_marks(controller: Controller, books: Books, push: Push) -> None:
    """One event for each, ever."""
    for mark, by_host in other_marks(push).items():
        if not books.history.mentions("other mark", mark):
            controller.record(books, None, "other mark", describe_mark(inventory_of(books).substrate, mark, by_host))
