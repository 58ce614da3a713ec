"""Calls about slices that exist."""

from pydantic import Field, SkipValidation

from slicectl.calls.base import Call, Paged, Right, Route, Waits
from slicectl.model.streams import Streams
from slicectl.replies.base import Page
from slicectl.replies.slices import AnySlice, EventDocument, SliceDocument


class ListSlices(Paged, Call[Page[AnySlice]]):
    """Oldest first. An experimenter gets only their own."""

    use_case = "slices.look_up:list_slices"
    right = Right.USER
    route = Route("GET", "slices")

    everything: bool = Field(default=False, validation_alias="all", description="Include those that have ended.")


class Show(Call[AnySlice]):
    """Only an operator may ask for the commands that are pushed."""

    use_case = "slices.look_up:show"
    right = Right.OWNER
    route = Route("GET", "slices/{name}")

    name: str
    commands: bool = False

    def right_needed(self) -> Right:
        return Right.OPERATOR if self.commands else self.right


class GetManifest(Call[str]):
    use_case = "slices.look_up:manifest"
    right = Right.OWNER
    route = Route("GET", "slices/{name}/manifest")

    name: str


class ListEvents(Paged, Call[Page[EventDocument]]):
    """Oldest first. An experimenter gets only those of their own slices."""

    use_case = "slices.look_up:events"
    right = Right.USER
    route = Route("GET", "events")

    name: str | None = Field(default=None, validation_alias="slice")


class Review(Paged, Call[Page[SliceDocument]]):
    """The slices that await a decision."""

    use_case = "slices.look_up:review"
    right = Right.OPERATOR
    route = Route("GET", "review")


class Approve(Call[SliceDocument]):
    """Returns when the slice is up, or is booked for later. `revision` is the one from the review."""

    use_case = "slices.review:approve"
    right = Right.OPERATOR
    route = Route("POST", "slices/{name}/approve", Waits.HOSTS)

    name: str
    revision: str | None = None


class Reject(Call[SliceDocument]):
    use_case = "slices.review:reject"
    right = Right.OPERATOR
    route = Route("POST", "slices/{name}/reject", body=("reason",))

    name: str
    reason: str


class AwaitStart(Call[SliceDocument]):
    """For a slice that a rule has approved. A server starts it by itself, so a client only watches."""

    use_case = "slices.review:await_start"
    right = Right.OWNER

    name: str


class Renew(Call[SliceDocument]):
    use_case = "slices.renew:renew"
    right = Right.OWNER
    route = Route("POST", "slices/{name}/renew", Waits.HOSTS, body=("length", "until"))

    name: str
    length: str | None = Field(default=None, validation_alias="for", examples=["2h"])
    until: str | None = None


class Delete(Call[SliceDocument]):
    """Returns once the hosts are clean. Only an operator may force it."""

    use_case = "slices.delete:delete"
    right = Right.OWNER
    route = Route("DELETE", "slices/{name}", Waits.HOSTS)

    name: str
    force: bool = False

    def right_needed(self) -> Right:
        return Right.OPERATOR if self.force else self.right


class Switch(Call[SliceDocument]):
    right = Right.OWNER

    name: str
    nodes: list[str] = Field(default=[], validation_alias="node", description="Only these nodes' guests.")


class Start(Switch):
    use_case = "slices.power:start"
    route = Route("POST", "slices/{name}/start", Waits.HOSTS)


class Stop(Switch):
    use_case = "slices.power:stop"
    route = Route("POST", "slices/{name}/stop", Waits.HOSTS)


class Restart(Switch):
    use_case = "slices.power:restart"
    route = Route("POST", "slices/{name}/restart", Waits.HOSTS)


class Exec(Call[int]):
    """Over REST it is a WebSocket."""

    use_case = "slices.guests:run_in_guest"
    right = Right.OWNER

    name: str
    node: str
    command: list[str]
    streams: SkipValidation[Streams]
