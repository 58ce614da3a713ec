"""Calls that take a request RSpec."""

from pathlib import Path
from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

from slicectl.calls.base import SHELL_ONLY, Call, NotSent, Right, Route, Uploaded, Waits
from slicectl.embed.settings import Preset, Rounding, Solver
from slicectl.replies.placements import PlannedDryRun, RefusedDryRun
from slicectl.replies.slices import SliceDocument, Submitted


class Placing(BaseModel):
    model_config = ConfigDict(defer_build=True)

    source: Uploaded
    repository: Annotated[bytes | None, NotSent()] = None  # a .tar.gz, which goes beside it in a form
    length: str | None = Field(default=None, validation_alias="for", examples=["2h"])
    start: str | None = Field(default=None, description="A time, which is UTC if it names no zone, or `earliest`.")
    until: str | None = Field(default=None, description="In place of `for`.")
    algorithm: str | None = None
    solver: Solver | None = None
    prices: Preset | None = None
    seed: int | None = None
    time_limit: str | None = None
    rounding: Rounding | None = None
    unbind: bool = False
    colocate: bool = False


class DryRun(Placing, Call[PlannedDryRun | RefusedDryRun]):
    """Says where a request would go, and books nothing."""

    use_case = "requests.submit:plan"
    right = Right.USER
    route = Route("POST", "dry-runs", Waits.SOLVER)

    manifest: bool = False
    export_model: Annotated[Path | None, NotSent(SHELL_ONLY)] = None


class Submit(Placing, Call[Submitted]):
    """Places a request and holds its capacity. A repeat of the same call gives the same slice, with 200."""

    use_case = "requests.submit:submit"
    right = Right.USER
    route = Route("POST", "slices", Waits.SOLVER, status=201)

    name: str
    keys: list[str] = Field(default=[], validation_alias="key", description="Public SSH keys, besides the user's own.")
    retry_key: Annotated[str | None, NotSent()] = None  # the Idempotency-Key header
    digest: Annotated[str, NotSent()] = ""  # of a submission that may be repeated harmlessly


class PlaceAway(Call[SliceDocument]):
    """Places a pending slice again, without a host."""

    use_case = "requests.place_again:place_away_from"
    right = Right.OPERATOR

    name: str
    host: str
