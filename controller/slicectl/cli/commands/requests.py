"""Commands that place a request."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

from slicectl.calls.requests import DryRun, Submit
from slicectl.calls.slices import AwaitStart
from slicectl.calls.testbed import ShowInventory
from slicectl.calls.times import read_when
from slicectl.cli import options
from slicectl.cli.connect import open_service
from slicectl.cli.options import Json
from slicectl.cli.output import DOES_NOT_FIT, print_json, say, suggest, warn, working
from slicectl.cli.session import State, server, state_folder
from slicectl.cli.views.slices import draw, is_to_come, lease, show_allocation, show_effect, show_guests, show_refusal
from slicectl.documents.base import as_json
from slicectl.documents.placements import PlannedDryRun, RefusalDocument, RefusedDryRun
from slicectl.documents.slices import AnySlice, RefusedSlice
from slicectl.documents.testbed import InventoryDocument
from slicectl.inputs.files import read_source, replacing, require_apart
from slicectl.inputs.keys import keys_in
from slicectl.lazy import deferred
from slicectl.model.errors import BadInput
from slicectl.model.slice import State as SliceState
from slicectl.model.snapshot import Snapshot

# For --inventory, which alone does not go through the service.
_plan_on: Callable[..., tuple[Snapshot, PlannedDryRun | RefusedDryRun]] = deferred(
    "slicectl.service.requests.planning:plan_on"
)
_describe_inventory: Callable[[Snapshot], InventoryDocument] = deferred(
    "slicectl.service.describe.testbed:describe_inventory"
)
_load_config = deferred("slicectl.settings.config:load_config")

RequestFile = Annotated[Path, typer.Argument(metavar="REQUEST", help="A request RSpec, or - for standard input.")]
Unbind = Annotated[bool, typer.Option("--unbind", help="Drop the request's ties to another testbed.")]
Length = Annotated[str | None, typer.Option("--for", metavar="TIME", help="The lease's length [default: 24h].")]
StartTime = Annotated[
    str | None,
    typer.Option("--start", metavar="WHEN", help='Such as "tomorrow 9am", "in 2h" or earliest [default: now].'),
]
Colocate = Annotated[bool, typer.Option("--colocate", help="Let the request's nodes share hosts.")]


def plan(
    request: RequestFile,
    inventory: Annotated[
        list[Path] | None,
        typer.Option(metavar="AD", help="Plan on this advertisement, with nothing booked. It may be repeated."),
    ] = None,
    manifest: Annotated[Path | None, typer.Option(metavar="OUT", help="Write the manifest that it would get.")] = None,
    model: Annotated[
        Path | None,
        typer.Option("--export-model", metavar="OUT", help="Write the paper's MIP: .lp, .mps, or .mod with its .dat."),
    ] = None,
    drawing: options.Draw = None,
    length: Length = None,
    start: StartTime = None,
    until: options.Until = None,
    algorithm: options.Algorithm = None,
    solver: options.SolverChoice = None,
    prices: options.Prices = None,
    seed: options.Seed = None,
    time_limit: options.TimeLimit = None,
    rounding: options.RoundingChoice = None,
    unbind: Unbind = False,
    colocate: Colocate = False,
    in_json: Json = False,
    state: State = None,
) -> None:
    """Example: slicectl plan rspecs/pair.xml --inventory inventory/ring.xml"""

    when, data = (
        read_when(start, length, until),
        model.with_suffix(".dat") if model and model.suffix.lower() == ".mod" else None,
    )
    require_apart([request, *(inventory or ())], [manifest, model, data, drawing])
    if model and model.suffix.lower() not in (".lp", ".mps", ".mod"):
        raise BadInput(f"{model}: a model's file must end in .lp, .mps or .mod.")
    call = DryRun(
        source=read_source(request),
        manifest=bool(manifest),
        export_model=model,
        length=length,
        start=when.start_text,
        until=when.until_text,
        algorithm=algorithm,
        solver=solver,
        prices=prices,
        seed=seed,
        time_limit=time_limit,
        rounding=rounding,
        unbind=unbind,
        colocate=colocate,
    )
    with working("Placing the request"):
        if inventory:
            testbed, placed = _plan_on(list(map(read_source, inventory)), _load_config(state_folder(state)), call)
        else:
            placed = (service := open_service(state)).call(call)
    if drawing:
        draw(drawing, placed, lambda: _describe_inventory(testbed) if inventory else service.call(ShowInventory()))
    if manifest and isinstance(placed, PlannedDryRun):
        with replacing(manifest) as file:
            file.write(placed.manifest or "")
    if in_json:
        print_json({field: value for field, value in as_json(placed).items() if field != "manifest"})
    else:
        _show_plan(placed)
    raise typer.Exit(DOES_NOT_FIT if isinstance(placed, RefusalDocument) else 0)


def _show_plan(placed: PlannedDryRun | RefusedDryRun) -> None:
    warn(placed.warnings)
    if isinstance(placed, RefusedDryRun):
        show_refusal(placed)
        return
    if is_to_come(placed.starts) and placed.ends:
        say(lease(placed.starts, placed.ends))
    show_allocation(placed)
    show_effect(placed)


def submit(
    request: RequestFile,
    name: Annotated[str, typer.Option("--name", metavar="NAME", help="What to call the slice.")],
    length: Length = None,
    start: StartTime = None,
    until: options.Until = None,
    key_files: options.Keys = None,
    algorithm: options.Algorithm = None,
    solver: options.SolverChoice = None,
    prices: options.Prices = None,
    seed: options.Seed = None,
    time_limit: options.TimeLimit = None,
    rounding: options.RoundingChoice = None,
    unbind: Unbind = False,
    colocate: Colocate = False,
    in_json: Json = False,
    state: State = None,
) -> None:
    """Example: slicectl submit rspecs/pair.xml --name demo --for 2h"""

    source, when = read_source(request), read_when(start, length, until)
    call, service = (
        Submit(
            source=source,
            name=name,
            keys=keys_in(key_files),
            length=length,
            start=when.start_text,
            until=when.until_text,
            algorithm=algorithm,
            solver=solver,
            prices=prices,
            seed=seed,
            time_limit=time_limit,
            rounding=rounding,
            unbind=unbind,
            colocate=colocate,
        ),
        open_service(state),
    )
    with working("Placing the request"):
        slice_ = service.call(call).slice
    if slice_.state is SliceState.APPROVED and not is_to_come(slice_.starts):
        with working("Pushing to the hosts"):
            slice_ = service.call(AwaitStart(name=name))
    if in_json:
        print_json(as_json(slice_))
    else:
        _show_submission(slice_)
    raise typer.Exit(DOES_NOT_FIT if isinstance(slice_, RefusalDocument) else 0)


def _show_submission(slice_: AnySlice) -> None:
    warn(slice_.warnings)
    if isinstance(slice_, RefusedSlice):
        show_refusal(slice_)
        return
    name, is_pending = slice_.name, slice_.state is SliceState.PENDING
    say(
        f'Slice "{name}" {"awaits review" if is_pending else f"is {slice_.state}"}. {lease(slice_.starts, slice_.ends)}'
    )
    show_allocation(slice_)
    if not is_pending:
        show_guests(slice_)
    suggest(*(["review", f"approve {name}"] if is_pending and not server() else [f"show {name}"]))
