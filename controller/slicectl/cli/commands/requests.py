"""Commands that place a request."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

from slicectl.calls.requests import DryRun, Submit
from slicectl.calls.slices import AwaitStart
from slicectl.calls.testbed import ShowInventory
from slicectl.calls.times import read_when
from slicectl.cli import options
from slicectl.cli.connect import open_service
from slicectl.cli.options import TuningFlags
from slicectl.cli.output import DOES_NOT_FIT, exit_if_json, say, suggest, warn, working
from slicectl.cli.session import server, state_folder
from slicectl.cli.views.slices import draw, is_to_come, lease, show_allocation, show_effect, show_guests, show_refusal
from slicectl.inputs.files import read_source, replacing, require_apart
from slicectl.inputs.keys import keys_in
from slicectl.lazy import deferred
from slicectl.model.errors import BadInput
from slicectl.model.slice import State as SliceState
from slicectl.model.snapshot import Snapshot
from slicectl.replies.base import as_json
from slicectl.replies.placements import PlannedDryRun, RefusedDryRun
from slicectl.replies.slices import RefusedSlice
from slicectl.replies.testbed import InventoryDocument

# For --inventory, which alone does not go through the service.
_plan_on: Callable[..., tuple[Snapshot, PlannedDryRun | RefusedDryRun]] = deferred(
    "slicectl.service.requests.planning:plan_on"
)
_describe_inventory: Callable[[Snapshot], InventoryDocument] = deferred(
    "slicectl.service.describe.testbed:describe_inventory"
)
_packed_repository: Callable[[Path], bytes] = deferred("slicectl.inputs.repository:packed_repository")
_load_config = deferred("slicectl.settings.config:load_config")

RequestFile = Annotated[Path, Argument(metavar="REQUEST", help="A request RSpec, or - for standard input.")]


@dataclass(frozen=True)
class PlacingFlags:
    length: Annotated[str | None, Option("--for", metavar="TIME", help="The lease's length [default: 24h].")] = None
    start: Annotated[
        str | None, Option(metavar="WHEN", help='Such as "tomorrow 9am", "in 2h" or earliest [default: now].')
    ] = None
    until: options.Until = None
    unbind: Annotated[bool, Option("--unbind", help="Drop the request's ties to another testbed.")] = False
    colocate: Annotated[bool, Option("--colocate", help="Let the request's nodes share hosts.")] = False
    repository: Annotated[
        Path | None,
        Option("--repository", metavar="DIR", help="The folder that every guest gets as /local/repository."),
    ] = None

    def arguments(self) -> dict[str, Any]:
        """For a call. Times are read here, in the user's own zone."""
        when = read_when(self.start, self.length, self.until)
        repository = self.repository and _packed_repository(self.repository)
        return vars(self) | {"start": when.start_text, "until": when.until_text, "repository": repository}


def plan(
    request: RequestFile,
    inventory: Annotated[
        list[Path] | None,
        Option(metavar="AD", help="Plan on this advertisement, with nothing booked. It may be repeated."),
    ] = None,
    manifest: Annotated[Path | None, Option(metavar="OUT", help="Write the manifest that it would get.")] = None,
    model: Annotated[
        Path | None,
        Option("--export-model", metavar="OUT", help="Write the paper's MIP: .lp, .mps, or .mod with its .dat."),
    ] = None,
    drawing: options.Draw = None,
    *,
    placing: PlacingFlags,
    tuning: TuningFlags,
) -> None:
    """Example: slicectl plan rspecs/pair.xml --inventory inventory/ring.xml"""
    arguments = placing.arguments() | vars(tuning)
    data = model.with_suffix(".dat") if model and model.suffix.lower() == ".mod" else None
    require_apart([request, *(inventory or ())], [manifest, model, data, drawing])
    if model and model.suffix.lower() not in (".lp", ".mps", ".mod"):
        raise BadInput(f"{model}: a model's file must end in .lp, .mps or .mod.")
    call = DryRun(source=read_source(request), manifest=bool(manifest), export_model=model, **arguments)
    with working("Placing the request"):
        if inventory:
            testbed, placed = _plan_on(list(map(read_source, inventory)), _load_config(state_folder()), call)
        else:
            placed = (service := open_service()).call(call)
    if drawing:
        draw(drawing, placed, lambda: _describe_inventory(testbed) if inventory else service.call(ShowInventory()))
    if manifest and isinstance(placed, PlannedDryRun):
        with replacing(manifest) as file:
            file.write(placed.manifest or "")
    status = DOES_NOT_FIT if isinstance(placed, RefusedDryRun) else 0
    exit_if_json({field: value for field, value in as_json(placed).items() if field != "manifest"}, status)
    warn(placed.warnings)
    if isinstance(placed, RefusedDryRun):
        show_refusal(placed)
        raise Exit(status)
    if is_to_come(placed.starts) and placed.ends:
        say(lease(placed.starts, placed.ends))
    show_allocation(placed)
    show_effect(placed)


def submit(
    request: RequestFile,
    name: Annotated[str, Option("--name", metavar="NAME", help="What to call the slice.")],
    placing: PlacingFlags,
    tuning: TuningFlags,
    key_files: options.Keys = None,
) -> None:
    """Example: slicectl submit rspecs/pair.xml --name demo --for 2h"""
    source, arguments = read_source(request), placing.arguments() | vars(tuning)
    call, service = Submit(source=source, name=name, keys=keys_in(key_files), **arguments), open_service()
    with working("Placing the request"):
        slice_ = service.call(call).slice
    if slice_.state is SliceState.APPROVED and not is_to_come(slice_.starts):
        with working("Pushing to the hosts"):
            slice_ = service.call(AwaitStart(name=name))
    exit_if_json(slice_, status := DOES_NOT_FIT if isinstance(slice_, RefusedSlice) else 0)
    warn(slice_.warnings)
    if isinstance(slice_, RefusedSlice):
        show_refusal(slice_)
        raise Exit(status)
    is_pending = slice_.state is SliceState.PENDING
    state = "awaits review" if is_pending else f"is {slice_.state}"
    say(f'Slice "{name}" {state}. {lease(slice_.starts, slice_.ends)}')
    show_allocation(slice_)
    if not is_pending:
        show_guests(slice_)
    suggest(*(["review", f"approve {name}"] if is_pending and not server() else [f"show {name}"]))
