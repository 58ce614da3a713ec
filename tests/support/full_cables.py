"""Seeded random slices on a lab whose cables they have booked in full, each measured beside the others' floods."""

import random
from collections import Counter
from dataclasses import dataclass
from itertools import cycle, islice

from tests.support.files import advertisement
from tests.support.released import FIRST_RELEASE, Released
from tests.support.traffic import FLOODS, Tenant, Traffic, Trial

UNBOOKED = "defaults: {bandwidth: 0}"
_AMPLE, _IDLE, _MOST_TRIES = 100_000, 2000, 4


class Elsewhere(Released):
    """A version's command line, with a folder and a state of its own."""

    def __init__(self, folder, commit=FIRST_RELEASE):
        self.folder, self.state, self._commit = folder, folder / "state", commit
        folder.mkdir()

    def spawn(self, *words):
        end = words.index("--") if "--" in words else len(words)
        return super().spawn(*words[:end], "--state", self.state, *words[end:])


@dataclass
class Turn:
    tenant: Tenant
    alone: Trial
    tries: list[Trial]  # beside floods. All are held to the promises

    @property
    def beside(self):
        return self.tries[-1]

    @property
    def kept(self):
        return min(each.carried for each in self.tries) / self.alone.carried

    @property
    def pressing(self):
        """The slices that came near their booking."""
        return {each.tenant.name for each in self.beside.crossings if each.kbps > 0.7 * each.booked > 0}

    def broken_promises(self):
        fell = f"{self.tenant.name} fell to {self.kept:.0%} of {self.alone.carried:.0f} kbit/s"
        excesses = [excess for trial in (self.alone, *self.tries) for excess in trial.excesses()]
        return [*excesses, *([fell] if self.kept < 0.9 else [])]


def random_testbed(seed):
    """Five servers on a row of three switches, and beyond them a triangle that forces one link to split."""
    chance = random.Random(seed)
    switches = ["sw1", "sw2", "sw3", *chance.choices(["sw1", "sw2", "sw3"], k=2)]
    cables = [(server, switch, _AMPLE) for server, switch in zip(chance.sample("abcde", 5), switches, strict=True)]
    narrow, lan = chance.randrange(2000, 3001, 500), chance.sample("abcde", 4)
    cables += [("sw1", "sw2", _AMPLE), ("sw2", "sw3", _AMPLE)]
    cables += [("e", "y", 2 * narrow), ("e", "x", narrow), ("x", "y", narrow)]
    tenants = [
        Tenant("pair", (chance.choice("abcd"), "y"), narrow),
        Tenant("split", (chance.choice("abcd"), "y"), 2 * narrow),
        Tenant("lan", tuple(lan), chance.randrange(2000, 4001, 500)),
        Tenant("beside-lan", (lan[0], lan[-1]), chance.randrange(2000, 4001, 500)),
        Tenant("unbooked", (lan[1], "y"), 0),
        Tenant("unbooked-lan", (*chance.sample(lan[:-1], 2), lan[-1]), 0),
    ]
    return cables, tenants


def turns(lab, seed, passive_switches, pusher=None):
    """Each booked link carries TCP alone, and then while all the others flood, each with every kind in turn.

    `pusher` is another version, with a state folder of its own, that deploys the slices on this version's lab.
    """
    cables, tenants = random_testbed(seed)
    lab("lab", "up", ample := lab.file(advertisement(cables)), *(["--passive-switches"] if passive_switches else []))
    if pusher:
        pusher("inventory", "import", ample, "--hosts", lab.state / "lab/hosts.yaml")
    (pusher or lab).configure(UNBOOKED)
    for tenant in tenants:
        tenant.deploy(pusher or lab)
    assert len(tenants[1].flows) == 2
    booked = sum((tenant.booked() for tenant in tenants), Counter())
    cables = [(a, b, booked[a, b] or _IDLE) for a, b, _ in cables]
    lab("inventory", "import", lab.file(advertisement(cables)))
    if not pusher:
        lab("verify", "--repair")
    kinds = {tenant.name: islice(cycle(FLOODS), seed + index, None) for index, tenant in enumerate(tenants)}
    with Traffic(lab.state / "lab", cables, tenants) as traffic:
        for measured in (promised := [tenant for tenant in tenants if tenant.kbps]):
            floods = [
                (tenant, next(kinds[tenant.name]), 2 * tenant.kbps or max(booked.values()))
                for tenant in tenants
                if tenant is not measured
            ]
            turn = Turn(measured, traffic.trial(measured), [traffic.trial(measured, floods)])
            # A flooder that the machine starved of processor time proves nothing.
            while len(turn.pressing) < len(promised) and len(turn.tries) < _MOST_TRIES and not turn.broken_promises():
                turn.tries.append(traffic.trial(measured, floods))
            yield turn
