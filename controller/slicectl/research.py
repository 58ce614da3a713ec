"""slicectl from Python. These are the only names that later releases promise to keep. See docs/python.md."""

from collections import Counter
from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import Any

from slicectl.embed.algorithms.plugins import Situation
from slicectl.embed.explain.refusal import Circumstances, explain
from slicectl.embed.sites import embed_at_sites
from slicectl.embed.tailoring.tailor import Defaults, tailor
from slicectl.inputs.files import read_source
from slicectl.model import verifier
from slicectl.model.allocation import Allocation, Flow, Refusal
from slicectl.model.errors import BadInput, SlicectlError
from slicectl.model.request import Request
from slicectl.model.substrate import Resource, Substrate
from slicectl.model.usage import booked
from slicectl.reconfigure.terms import Policy
from slicectl.rspec.reader import expect_advertisement, expect_request
from slicectl.service import simulation
from slicectl.settings.config import Config
from slicectl.settings.embedding import Tuning
from slicectl.simulate.replay import Reconfiguring
from slicectl.simulate.trace import read_trace
from slicectl.simulate.triggers import Triggers

__all__ = [
    "Allocation",
    "Flow",
    "Refusal",
    "Request",
    "Situation",
    "SlicectlError",
    "Substrate",
    "embed",
    "read_request",
    "read_substrate",
    "simulate",
    "verify",
]

_File = str | PathLike[str]
_Others = Iterable[tuple[Request, Allocation]]


def read_substrate(path: _File) -> Substrate:
    """From an advertisement, or a GraphML or GML file."""
    return expect_advertisement(read_source(Path(path))).substrate


def read_request(path: _File, substrate: Substrate, *, unbind: bool = False) -> Request:
    """With its names resolved on this substrate, and defaults for what it leaves unsaid."""
    reading = expect_request(read_source(Path(path)))
    tailored = tailor(reading.request, reading.ties, substrate, Defaults(), None, unbind)
    if tailored.reasons:
        raise BadInput(f"{path}: {' '.join(reason.message for reason in tailored.reasons)}")
    return tailored.request


def embed(
    substrate: Substrate, request: Request, *, beside: _Others = (), algorithm: str = "ncm", seed: int = 0
) -> Allocation | Refusal:
    """`beside` has the requests that are on the substrate already, each with its allocation."""
    used, settings = _used(beside), Config().settings(Tuning(algorithm, seed=seed))
    found = embed_at_sites(substrate, request, used, settings)
    return (
        found
        if isinstance(found, Allocation)
        else explain(Circumstances(substrate, used, settings, Defaults()), request, found)
    )


def verify(substrate: Substrate, request: Request, allocation: Allocation, *, beside: _Others = ()) -> list[str]:
    """Each rule that the allocation breaks."""
    return verifier.verify(substrate, request, allocation, _used(beside))


def simulate(trace: _File, *, algorithm: str = "ncm", seed: int = 0, reconfigure: str = "off") -> dict[str, Any]:
    """The figures of `slicectl simulate --json`, with the default settings."""
    if reconfigure not in tuple(Triggers):
        raise BadInput(f"reconfigure must be one of {', '.join(Triggers)}.")
    settings, reconfiguring = (
        Config().settings(Tuning(algorithm, seed=seed)),
        Reconfiguring(Policy(), Triggers(reconfigure)),
    )
    return simulation.simulate(read_trace(read_source(Path(trace))), settings, reconfiguring, None, lambda: None)


def _used(others: _Others) -> Counter[Resource]:
    return sum((booked(*each) for each in others), Counter())
