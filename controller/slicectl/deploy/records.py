"""A slice's record on the hosts of its guests, from which books that have lost the slice can adopt it."""

import re
import shlex
import zlib
from base64 import b64decode, b64encode
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from hashlib import sha256

from pydantic import TypeAdapter

from slicectl.deploy import scripts
from slicectl.deploy.facts import About, Fact, Phase, Step, Tool, Wanted
from slicectl.deploy.ssh.fleet import Fleet, Job
from slicectl.model.egress import NO_EGRESS
from slicectl.model.leadership import Claim, Witness
from slicectl.model.slice import Slice, State

_MOST_BYTES = 2**28


@dataclass(frozen=True)
class Record:
    claim: Claim  # under which it was written
    slice: Slice
    rspec: bytes


@cache
def _adapter() -> TypeAdapter[tuple[Claim, Slice]]:
    return TypeAdapter(tuple[Claim, Slice])


def _essence(slice_: Slice) -> Slice:
    """What its owner would miss. The rest changes too often for the hosts to be told."""
    return Slice(
        slice_.serial,
        slice_.name,
        State.ACTIVE,
        slice_.request,
        *slice_.lease,
        allocation=slice_.allocation,
        warnings=tuple(each for each in slice_.warnings if NO_EGRESS not in each),
        leaving=slice_.leaving if slice_.in_transit else None,
        homes={node: slice_.homes[node] for node in sorted(slice_.in_transit)},
        logins=slice_.logins,
        setup=slice_.setup,
        stopped=tuple(node for node in slice_.stopped if node not in slice_.restarting),
        downloads=slice_.downloads,
        owner=slice_.owner,
        submitted=slice_.submitted,
        is_shut_down=slice_.is_shut_down,
    )


def wanted_record(claim: Claim, slice_: Slice, rspec: bytes, manifest: str) -> Wanted:
    essence, whole_term = _essence(slice_), Claim(claim.mark, claim.term, claim.leader, Witness(0, ""))
    digest = sha256(_adapter().dump_json((whole_term, essence))).hexdigest()[:16]
    text = b64encode(zlib.compress(_adapter().dump_json((claim, essence)) + b"\n" + rspec)).decode()
    lines = [*([shlex.join(["keep_manifest", manifest])] if manifest else []), f"keep_record {digest} {text}"]
    return {Fact(About.RECORD, digest): tuple(Step(Phase.PREPARE, Tool.SHELL, line) for line in lines)}


def is_record_keeping(step: Step) -> bool:
    return step.line.startswith(("keep_record ", "keep_manifest "))


def read_records(fleet: Fleet, mark: str, folders: Mapping[str, Collection[str]]) -> dict[tuple[str, str], Record]:
    """By host and folder, those that are there and whole."""
    jobs = {
        host: Job(scripts.asking(mark, fleet.access.hosts[host], ["print_records", *own]))
        for host, own in folders.items()
        if own
    }
    records = {}
    for host, output in fleet.run(jobs).items():
        for folder, text in re.findall(r"^@text (\S+) (\S+)$", str(output), re.M):
            with suppress(ValueError, zlib.error):
                head, _, rspec = zlib.decompressobj().decompress(b64decode(text), _MOST_BYTES).partition(b"\n")
                records[host, folder] = Record(*_adapter().validate_json(head), rspec)
    return records
