"""The steps from what a host holds of a slice to what it should hold. With no difference there are none."""

import shlex
from collections.abc import Collection, Iterator

from slicectl.deploy import facts
from slicectl.deploy.facts import About, Fact, Phase, Step, Tool, Wanted

# Among facts of one kind, steps are grouped by tool, since each run of them costs a process.
_TOOL_ORDER = (Tool.IMAGE, Tool.UPLOAD, Tool.HOST_IP, Tool.SHELL, Tool.TC, Tool.BRIDGE, Tool.IP)

_SECONDS_TO_SET_ASIDE = 30

_MISSING = {
    About.NAMESPACE: "its namespace is missing",
    About.RECORD: "the host's record of it is missing or out of date",
    About.IMAGE: "image {:.12} is missing",
    About.EGRESS: "the egress of guest {} is closed or out of date",
    About.DOWNLOAD: "download {} is missing",
    About.GUEST: "guest {} is not running",
    About.LOGIN: "no one can log in to guest {}",
    About.SERVICES: "the services of guest {} have not begun",
    About.PRIORITY: "unbooked traffic does not yield on interface {}",
    About.DEVICE: "device {} is missing",
    About.SHAPER: "{} is not shaped to its bandwidth",
    About.PEER: "tunnel {} lacks a peer",
    About.BRIDGED: "{} is not on its bridge",
    About.UP: "{} is down",
    About.ADDRESS: "{} lacks an address",
    About.ROUTE: "the route to {} is missing or wrong",
    About.RULE: "the rule for {} is missing",
}


def steps_between(held: set[Fact] | None, wanted: Wanted, erasable: Collection[str] = ()) -> list[Step]:
    """`held` is None where the host has no trace of the slice. Guests that are not `erasable` are only set aside."""
    if not wanted:
        last = Step(Phase.PRUNE, Tool.SHELL, "remove_slice")
        return [] if held is None else [*_releases(held, wanted), *_guest_removals(held, wanted, erasable), last]
    held = _still_good(held or set(), wanted)
    making = [(fact.about, step) for fact, steps in wanted.items() if fact not in held for step in steps]
    making.sort(key=lambda pair: (pair[0], pair[1].is_waiting, _TOOL_ORDER.index(pair[1].tool)))
    # Removals come first within a phase, which frees a tunnel's id for its successor.
    return [*_removals(held, wanted), *_guest_removals(held, wanted, erasable), *(step for _, step in making)]


def differences(held: set[Fact] | None, wanted: Wanted) -> list[str]:
    """The same comparison in words, leaving out what follows from something else that is listed."""
    if not wanted:
        return [] if held is None else ["it is left over here"]
    held = _still_good(held or set(), wanted)
    missing = sorted(fact for fact in wanted if fact not in held)
    down = {fact.subject for fact in missing if fact.about is About.GUEST}
    missing = [fact for fact in missing if fact.about is About.GUEST or guest_of(fact) not in down]
    gone = {fact.subject for fact in missing if fact.about is About.DEVICE}
    if Fact(About.NAMESPACE) in missing:
        missing = [fact for fact in missing if fact.about <= About.GUEST]
    found = list(dict.fromkeys(_in_words(f) for f in missing if f.about is About.DEVICE or f.subject not in gone))
    removals = [*_removals(held, wanted), *_guest_removals(held, wanted, ())]
    return found + [f"left over ({step.line})" for step in removals]


def _in_words(missing: Fact) -> str:
    if missing.about is About.LOGIN and missing.detail:
        return f"port {missing.detail} of guest {missing.subject} is not published"
    template = "guest {} should be stopped" if missing.detail == facts.STOPPED else _MISSING[missing.about]
    return template.format(missing.subject)


def guest_of(fact: Fact) -> str | None:
    if fact.about in (About.GUEST, About.EGRESS, About.LOGIN, About.SERVICES):
        return fact.subject
    is_port = fact.about is not About.PRIORITY and fact.subject.startswith(facts.GUEST_PORT)
    return fact.subject[1:].partition("e")[0] if is_port else None


def _still_good(held: set[Fact], wanted: Wanted) -> set[Fact]:
    """A dead guest's ports linger until the kernel clears its network, and are no use to its successor.

    A VM's port cannot be made again by itself, so a VM that has lost one counts as dead.
    """
    guests = [fact for fact in wanted if fact.about is About.GUEST]
    stopped = {fact for fact in guests if fact.detail}
    known = guests_among(held)
    held = held | {fact for fact in stopped if fact.subject not in known}
    dead = {fact.subject for fact in guests if fact not in held or fact in stopped}
    dead |= {guest_of(fact) or "" for fact, steps in wanted.items() if not steps and fact not in held}
    return {fact for fact in held if guest_of(fact) not in dead or fact in stopped}


def _removals(held: set[Fact], wanted: Wanted) -> Iterator[Step]:
    subjects = {(fact.about, fact.subject) for fact in wanted}
    extra = sorted(held - wanted.keys(), reverse=True)
    early = {f.subject for f in extra if f.about is About.DEVICE and f.subject[0] in (facts.TUNNEL, facts.LAN_PORT)}
    for about, subject, detail in extra:
        if about is About.RULE:
            yield Step(Phase.PRUNE, Tool.IP, f"rule del iif {subject} table {detail}")
        elif about is About.ROUTE and (about, subject) not in subjects:
            if not any(device in detail for device in early):  # those take their routes with them
                yield Step(Phase.PRUNE, Tool.IP, f"route del {subject}")
        elif about is About.ADDRESS and subject == "lo":
            yield Step(Phase.PRUNE, Tool.IP, f"address del {detail} dev lo")
        elif about is About.EGRESS and (about, subject) not in subjects:
            yield Step(Phase.PREPARE, Tool.SHELL, f"close_egress {subject}")
        elif about is About.DEVICE:
            yield Step(Phase.SWITCH if subject in early else Phase.PRUNE, Tool.IP, f"link del dev {subject}")
    yield from _releases(held, wanted)


def _releases(held: set[Fact], wanted: Wanted) -> Iterator[Step]:
    """The host's own interfaces outlive the slice's namespace, so each claim on one is given up by name."""
    claimed = {fact.subject for fact in held if fact.about is About.PRIORITY}
    for interface in sorted(claimed - {fact.subject for fact in wanted if fact.about is About.PRIORITY}):
        yield Step(Phase.PRUNE, Tool.SHELL, shlex.join(["release_interface", interface]))


def guests_among(known: Collection[Fact]) -> set[str]:
    return {fact.subject for fact in known if fact.about is About.GUEST}


def _guest_removals(held: set[Fact], wanted: Wanted, erasable: Collection[str]) -> list[Step]:
    unwanted = sorted(guests_among(held) - guests_among(wanted))
    kept = [guest for guest in unwanted if guest not in erasable]
    lines = [
        *(f"ask_to_shut_down {guest}" for guest in kept),  # all at once, since they share one deadline
        *(f"erase_guest {guest}" for guest in unwanted if guest in erasable),
    ]
    return [
        *(Step(Phase.PRUNE, Tool.SHELL, line) for line in lines),
        *(Step(Phase.PRUNE, Tool.SHELL, f"set_aside {guest}", _SECONDS_TO_SET_ASIDE) for guest in kept),
    ]
