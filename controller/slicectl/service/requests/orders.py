"""What comes with a request, besides its RSpec."""

from dataclasses import dataclass, field
from datetime import UTC, timedelta

from slicectl.calls.requests import Placing
from slicectl.calls.times import When, read_duration, read_when
from slicectl.model.slice import KeysByUser
from slicectl.settings.embedding import Tuning


@dataclass(frozen=True)
class Choices:
    """The flags of `plan` and `submit` that bear on the allocation."""

    tuning: Tuning = field(default_factory=Tuning)
    unbind: bool = False
    colocate: bool = False
    has_repository: bool = False


@dataclass(frozen=True)
class Order:
    name: str
    when: When = field(default_factory=When)
    choices: Choices = Choices()
    keys: tuple[str, ...] = ()
    retry_key: str | None = None  # the same in each attempt at one submission
    digest: str = ""  # of a submission that may be repeated harmlessly
    provision_within: timedelta | None = None  # for one that is only allocated
    repository: bytes | None = None
    users: KeysByUser = field(default_factory=dict)  # who each get an account


def when_of(call: Placing) -> When:
    return read_when(call.start, call.length, call.until, UTC)


def choices_of(call: Placing) -> Choices:
    time_limit = read_duration("--time-limit", call.time_limit)
    return Choices(
        Tuning(call.algorithm, call.solver, call.prices, call.seed, time_limit, call.rounding),
        call.unbind,
        call.colocate,
        bool(call.repository),
    )
