"""The documents as OpenAPI describes them, and the bodies that routes take. Later releases may add fields."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from slicectl.model.allocation import Outlook
from slicectl.model.plan import PlanState, Trouble
from slicectl.model.slice import State
from slicectl.model.user import Role


class Error(BaseModel):
    error: str
    exit_code: int = Field(description="Of the command that does the same.")
    latest: str | None = Field(None, description="For a renewal, the end that can be granted.")


class Flow(BaseModel):
    path: list[str]
    links: list[str]
    kbps: int


class Placement(BaseModel):
    hosts: dict[str, str] = Field(description="By node.")
    routes: dict[str, list[Flow]] = Field(description="By link.")


class Effect(BaseModel):
    id: str
    resource: str
    before: float
    after: float


class Allocation(Placement):
    starts: str
    ends: str
    algorithm: str
    solver: str | None
    cost: float
    gap: float | None
    names: dict[str, str] = Field(description="Short names of hosts and substrate links, by id.")
    addresses: dict[str, list[str]]
    warnings: list[str]
    utilisation: list[Effect] | None = None


class DryRun(Allocation):
    state: Literal["planned"]
    manifest: str | None = None


class Login(BaseModel):
    address: str
    port: int
    user: str
    command: str


class Guest(BaseModel):
    kind: Literal["vm", "container"]
    stopped: bool
    login: Login | None


class Slice(Allocation):
    name: str
    state: State
    reason: str
    owner: str | None
    pinned: bool
    priority: int
    guests: dict[str, Guest]


class Reason(BaseModel):
    code: str
    subject: str
    message: str


class Refusal(BaseModel):
    state: Literal["refused"]
    proven: bool
    outlook: Outlook
    fits_from: str | None
    reasons: list[Reason]
    hints: list[str]


class Event(BaseModel):
    number: int
    time: str
    actor: str
    slice: str | None
    action: str
    detail: str
    owner: str | None


class Host(BaseModel):
    id: str
    name: str
    kind: str
    available: bool
    out_of_service: Trouble | None
    capacity: dict[str, int]
    booked: dict[str, int]


class Link(BaseModel):
    id: str
    name: str
    members: list[str]
    kbps: int | None
    booked: int
    out_of_service: Trouble | None


class Inventory(BaseModel):
    domains: list[str]
    hosts: list[Host]
    links: list[Link]


class Difference(BaseModel):
    host: str | None
    message: str


class Differences(BaseModel):
    differences: list[Difference]


class Move(Placement):
    slice: str
    why: str
    made: bool
    gain: float
    cost: float
    utilisation: list[Effect]


class Plan(BaseModel):
    number: int | None
    time: str
    trigger: str
    state: PlanState
    reason: str
    moves: list[Move]
    failed: list[str]
    stuck: dict[str, str]


class Plans(BaseModel):
    mode: str
    paused: bool
    next_run: str | None
    plans: list[Plan]


class Salvage(BaseModel):
    number: int
    slice: str
    node: str
    owner: str | None
    kind: Literal["vm", "container"]
    host: str
    mib: int
    since: str
    until: str


class Erased(BaseModel):
    erased: list[Salvage]
    warnings: list[str]


class Clock(BaseModel):
    now: str
    jump: int | None = Field(description="In seconds, and forward if positive.")
    accepted: bool
    overdue: list[str] = Field(description="The slices whose time is up by this clock.")


class Token(BaseModel):
    number: int
    created: str


class User(BaseModel):
    name: str
    role: Role
    keys: list[str]
    tokens: list[Token]
    token: str | None = Field(None, description="Only when it has just been made.")


class _Body(BaseModel):
    model_config = ConfigDict(extra="forbid", str_max_length=20_000)


class Verdict(_Body):
    reason: str


class Renewal(_Body):
    length: str | None = Field(None, alias="for", examples=["2h"])
    until: str | None = None


class Standing(_Body):
    pinned: bool | None = None
    priority: int | None = Field(None, ge=0, le=100)


class Component(_Body):
    component: str = Field(description="A host or a link, by its id or short name.")


class NewUser(_Body):
    name: str
    role: Role = Role.EXPERIMENTER
    keys: list[str] = Field([], description="Public SSH keys.")


class UserChange(_Body):
    role: Role | None = None
    keys: list[str] | None = None
