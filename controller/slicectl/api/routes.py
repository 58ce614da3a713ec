"""A REST route for each call that declares one."""

from collections.abc import Awaitable, Callable
from functools import partial
from hashlib import sha256
from inspect import Signature
from typing import Annotated, Any

from fastapi import APIRouter, Header, Request, Response
from starlette.concurrency import run_in_threadpool

from slicectl.api.callers import Asker, Caller, Crew, Pusher, answer_to
from slicectl.api.description import BODY, description, parameter, parameters, responses, upload_of
from slicectl.api.responses import reply, reply_with
from slicectl.api.uploads import parts_of
from slicectl.calls.base import Call, Route, Waits
from slicectl.calls.catalogue import all_calls
from slicectl.calls.requests import Placing, Submit
from slicectl.fair_use.workers import Workers
from slicectl.inputs.files import MAX_BYTES, MAX_REMOTE_BYTES, unpacked
from slicectl.inputs.text import Source
from slicectl.model.slice import State
from slicectl.replies.base import as_json
from slicectl.replies.placements import RefusalDocument
from slicectl.replies.slices import Submitted
from slicectl.service.controller import Controller
from slicectl.service.local import LocalService, authorize
from slicectl.service.requests.orders import choices_of


def rest_router() -> APIRouter:
    router = APIRouter()
    for kind, heading in all_calls().items():
        if route := kind.route:
            router.add_api_route(
                f"/{route.path}",
                _endpoint(kind, route),
                methods=[route.verb],
                name=route.name or kind.use_case.partition(":")[2],
                description=description(kind),
                tags=[heading],
                status_code=route.status,
                responses=responses(kind, route),
                openapi_extra=upload_of(kind),
            )
    return router


def _endpoint(kind: type[Call[Any]], route: Route) -> Callable[..., Awaitable[Response]]:
    async def endpoint(request: Request, service: LocalService, crew: Workers, **arguments: Any) -> Response:
        arguments |= vars(arguments.pop(BODY)) if route.body else {}
        if "source" in kind.model_fields:
            authorize(service.controller, kind.right)  # before so large a body is read
            arguments["source"] = Source(
                "the request" if route.waits is Waits.SOLVER else "the advertisement", await request.body()
            )
        if route.waits is Waits.SOLVER:
            return await _solved(request, service, crew, kind(**arguments))
        return await run_in_threadpool(
            lambda: reply_with(request, service.call(_unpacked(kind(**arguments))), route.status)
        )

    callers = {Waits.STORE: Caller, Waits.HOSTS: Pusher, Waits.SOLVER: Asker}
    shared = [parameter("request", Request), parameter("service", callers[route.waits]), parameter("crew", Crew)]
    if kind is Submit:
        key = Header(alias="idempotency-key", description="Makes a repeat safe even once the slice has ended.")
        shared.append(parameter("retry_key", Annotated[str | None, key], None))
    endpoint.__signature__ = Signature([*shared, *parameters(kind, route)])  # type: ignore[attr-defined]
    return endpoint


def _unpacked(call: Call[Any], most: int = MAX_BYTES) -> Call[Any]:
    source = getattr(call, "source", None)
    return call.model_copy(update={"source": unpacked(source.name, source.data, most)}) if source else call


async def _solved(request: Request, service: LocalService, crew: Workers, call: Call[Any]) -> Response:
    assert isinstance(call, Placing)
    work = partial(_solve, call, request.headers.get("Content-Type", ""), sorted(request.query_params.multi_items()))
    answer = await answer_to(request, crew.solvers.start(service.controller, work, choices_of(call).tuning))
    if not isinstance(answer, Submitted):
        return reply(as_json(answer), 409 if isinstance(answer, RefusalDocument) else 200)
    if isinstance(slice_ := answer.slice, RefusalDocument):
        return reply(as_json(slice_), 409)
    if slice_.state is State.APPROVED:
        crew.bring_up(slice_.name, service.controller.actor)
    return reply(as_json(slice_), 201 if answer.is_new else 200, {"Location": f"slices/{slice_.name}"})


def _solve(call: Any, content_type: str, query: list[tuple[str, str]], controller: Controller) -> Any:
    """In a solver's process, so that unpacking and reading a body hold up no one else."""
    rspec, repository = parts_of(call.source.data, content_type)
    call = call.model_copy(update={"source": Source(call.source.name, rspec), "repository": repository})
    if isinstance(call := _unpacked(call, MAX_REMOTE_BYTES), Submit):
        whole = repr(query).encode() + call.source.data + (repository or b"")
        call = call.model_copy(update={"digest": sha256(whole).hexdigest()})
    return LocalService(controller).call(call)
