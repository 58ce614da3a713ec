"""Calls that move slices, or say whether they may be moved."""

from typing import Annotated

from pydantic import Field

from slicectl.calls.base import LARGEST_NUMBER, MOST_ON_A_PAGE, Call, NotSent, Right, Route, Waits
from slicectl.replies.reconfiguration import OnMove, PauseDocument, PlanDocument, ScheduleDocument, UndrainDocument
from slicectl.replies.slices import SliceDocument


class Moving(Call[PlanDocument]):
    right = Right.OPERATOR

    on_move: Annotated[OnMove | None, NotSent()] = None  # told of each move as soon as it is made


class Reconfigure(Moving):
    use_case = "reconfiguration.runs:reconfigure"
    route = Route("POST", "reconfigure", Waits.HOSTS)

    apply: bool = False


class Drain(Moving):
    use_case = "reconfiguration.drains:drain"
    route = Route("POST", "drain", Waits.HOSTS, body=("component",))

    component: str = Field(description="A host or a link, by its id or short name.")
    apply: bool = False
    dead: bool = False


class ApprovePlan(Moving):
    use_case = "reconfiguration.runs:approve_plan"
    route = Route("POST", "plans/{number}/approve", Waits.HOSTS)

    number: int = Field(ge=0, le=LARGEST_NUMBER)


class ProposeMoves(Call[PlanDocument]):
    """A run that waits for review."""

    use_case = "reconfiguration.runs:propose_moves"
    right = Right.OPERATOR


class Undrain(Call[UndrainDocument]):
    use_case = "reconfiguration.drains:undrain"
    right = Right.OPERATOR
    route = Route("POST", "undrain", body=("component",))

    component: str = Field(description="A host or a link, by its id or short name.")


class ListPlans(Call[ScheduleDocument]):
    """The schedule, and the latest runs."""

    use_case = "reconfiguration.runs:list_plans"
    right = Right.OPERATOR
    route = Route("GET", "plans")

    last: int = Field(default=20, ge=1, le=MOST_ON_A_PAGE)


class ReviewPlans(Call[list[PlanDocument]]):
    use_case = "reconfiguration.runs:proposed_plans"
    right = Right.OPERATOR
    route = Route("GET", "review/plans")


class ShowPlan(Call[PlanDocument]):
    use_case = "reconfiguration.runs:show_plan"
    right = Right.OPERATOR
    route = Route("GET", "plans/{number}")

    number: int = Field(ge=0, le=LARGEST_NUMBER)


class RejectPlan(Call[PlanDocument]):
    use_case = "reconfiguration.runs:reject_plan"
    right = Right.OPERATOR
    route = Route("POST", "plans/{number}/reject", body=("reason",))

    number: int = Field(ge=0, le=LARGEST_NUMBER)
    reason: str


class Pause(Call[PauseDocument]):
    use_case = "reconfiguration.runs:pause"
    right = Right.OPERATOR
    route = Route("POST", "reconfigure/pause")


class Resume(Call[PauseDocument]):
    use_case = "reconfiguration.runs:resume"
    right = Right.OPERATOR
    route = Route("POST", "reconfigure/resume")


class SetPriority(Call[SliceDocument]):
    """Whether, and how late, a slice is moved."""

    use_case = "reconfiguration.priority:set_priority"
    right = Right.OPERATOR
    route = Route("PATCH", "slices/{name}", body=("pinned", "priority"), name="set_standing")

    name: str
    pinned: bool | None = None
    priority: int | None = Field(default=None, ge=0, le=100)
