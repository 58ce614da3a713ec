"""Drawing a slice or a testbed. The RSpec in the page is what is submitted; the drawing rewrites it."""

import base64
import binascii
from functools import partial
from hashlib import sha256
from urllib.parse import quote

from fastapi import APIRouter, Request, Response
from pydantic import ValidationError
from starlette.concurrency import run_in_threadpool

from slicectl.api.callers import Crew, answer_to
from slicectl.api.responses import reply, retry_advice, status_of
from slicectl.calls.requests import Submit
from slicectl.calls.times import read_when
from slicectl.inputs.files import MAX_REMOTE_BYTES, unpacked
from slicectl.inputs.text import Source, decode
from slicectl.model.errors import BadInput, SlicectlError
from slicectl.model.slice import State
from slicectl.model.substrate import Kind
from slicectl.replies.base import as_json
from slicectl.replies.slices import AnySlice, SliceDocument
from slicectl.service.controller import Controller, current_inventory
from slicectl.service.local import LocalService
from slicectl.web import editor_checks
from slicectl.web.authentication import Form, SignedIn, Visitor
from slicectl.web.rendering import download, go, page, zone_of
from slicectl.web.request_sketches import request_text
from slicectl.web.sketches import Sketch
from slicectl.web.testbed_sketches import advertisement_text

router = APIRouter()

_HOSTS_OFFERED = 1000


def _editor(
    request: Request, service: LocalService, fields: dict[str, str], status: int = 200, **told: object
) -> Response:
    substrate, controller = current_inventory(service.controller).substrate, service.controller
    hosts = [substrate.name(host.id) for host in substrate.hosts if host.available and host.kind is not Kind.SWITCH]
    values = {"hosts": hosts[:_HOSTS_OFFERED], "defaults": controller.config.defaults, "fields": fields}
    return page(request, "editor", status, is_testbed=request.url.path.endswith("testbed"), **values, **told)


@router.get("/new")
@router.get("/new/testbed")
def editor_page(request: Request, service: Visitor) -> Response:
    return _editor(request, service, {})


def _submit(name: str, fields: dict[str, str], controller: Controller) -> AnySlice:
    """In a solver's process."""
    call = Submit(
        source=Source("The RSpec", fields.get("rspec", "").encode()),
        name=name,
        length=fields.get("for"),
        start=read_when(fields.get("start"), None, None, zone_of(fields)).start_text,
        keys=fields.get("keys", "").splitlines(),
        digest=sha256(repr(sorted(fields.items())).encode()).hexdigest(),  # a double click makes one slice
    )
    return LocalService(controller).call(call).slice


@router.post("/new")
async def submit_form(request: Request, service: SignedIn, crew: Crew, fields: Form) -> Response:
    name, user = fields.get("name", "").strip(), service.controller.actor
    try:
        slice_ = await answer_to(request, crew.solvers.start(service.controller, partial(_submit, name, fields)))
    except SlicectlError as error:
        notice, status, headers = error.for_callers(), status_of(error), retry_advice(error)
    else:
        if slice_.state is State.APPROVED:
            crew.bring_up(name, user)
        if isinstance(slice_, SliceDocument):
            return go(f"/slices/{quote(name)}", f'"{name}" is submitted.')
        notice, status, headers = " ".join(["Refused.", slice_.reason, *slice_.hints]), 409, {}
    async with crew.quick_calls.awaited_place(user):
        response = await run_in_threadpool(
            _editor, request, service, fields, status, notice=editor_checks.in_plain_words(notice), is_error=True
        )
    response.headers.update(headers)
    return response


@router.post("/new/download")
def download_rspec(fields: Form) -> Response:
    name = "testbed" if "testbed" in fields else fields.get("name", "").strip() or "request"
    return download(fields.get("rspec", "").replace("\r\n", "\n"), f"{name}.xml")


def _text(controller: Controller, fields: dict[str, str]) -> str:
    """From a drawing, an uploaded file, or what was typed."""
    try:
        if "sketch" in fields:
            sketch = Sketch.model_validate_json(fields["sketch"])
            return advertisement_text(sketch, controller.now()) if "testbed" in fields else request_text(sketch)
        if "file" in fields:
            return decode(
                unpacked(fields.get("file_name", "The file"), base64.b64decode(fields["file"]), MAX_REMOTE_BYTES)
            )
    except (ValidationError, binascii.Error, UnicodeError, ValueError):
        raise BadInput("The drawing or the file did not arrive whole, or is too large.") from None
    return fields.get("rspec", "")


def _verdict(fields: dict[str, str], controller: Controller) -> editor_checks.Verdict:
    """In a solver's process."""
    try:
        text = _text(controller, fields)
    except BadInput as error:
        return editor_checks.flawed(error)
    needs_sketch, lease = "sketch" not in fields, (fields.get("start"), fields.get("for"))
    if "testbed" in fields:
        return editor_checks.of_advertisement(text, needs_sketch)
    return editor_checks.of_request(controller, text, lease, zone_of(fields), needs_sketch)


@router.post("/editor/check")
async def check(request: Request, service: SignedIn, crew: Crew, fields: Form) -> Response:
    return reply(as_json(await answer_to(request, crew.solvers.start(service.controller, partial(_verdict, fields)))))
