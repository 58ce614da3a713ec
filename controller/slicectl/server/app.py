"""The web application: the REST API, the console, liveness and metrics."""

import logging
import threading
from importlib.metadata import version
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from slicectl.api import exec as exec_
from slicectl.api.callers import Caller
from slicectl.api.responses import ERRORS, error_document, error_reply, reply, retry_advice, status_of
from slicectl.api.routes import rest_router
from slicectl.calls.base import MOST_ON_A_PAGE, Right
from slicectl.fair_use.workers import Workers
from slicectl.inputs.files import MAX_BYTES, MAX_REMOTE_BYTES
from slicectl.model.errors import BadInput, SlicectlError
from slicectl.server.metrics import Metrics
from slicectl.server.middleware import Gate
from slicectl.service.controller import Controller
from slicectl.service.local import authorize
from slicectl.web.console import add_console, answer_error, is_page

log = logging.getLogger(__name__)

_ABOUT = (
    f"A body may have {MAX_REMOTE_BYTES // 2**20} MiB, and an advertisement {MAX_BYTES // 2**20} MiB. "
    f"A list has at most {MOST_ON_A_PAGE:,} entries, and a Link header if more may follow. "
    "Times are UTC, and bandwidths are kbit/s."
)


class _App(FastAPI):
    def openapi(self) -> dict[str, Any]:
        """Bad input is 400 here."""
        description = super().openapi()
        for operation in (operation for path in description["paths"].values() for operation in path.values()):
            operation["responses"].pop("422", None)
        return description


def make_app(controller: Controller, workers: Workers, metrics: Metrics, stopping: threading.Event) -> FastAPI:
    app = _App(
        title="slicectl",
        version=version("slicectl"),
        description=_ABOUT,
        docs_url=None,  # these two would load scripts from the internet
        redoc_url=None,
        redirect_slashes=False,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.controller, app.state.workers, app.state.stopping = controller, workers, stopping
    for router in (rest_router(), exec_.router):
        app.include_router(router, prefix="/api/v1", responses=ERRORS)

    add_console(app)

    @app.get("/healthz", tags=["Operations"])
    async def health() -> Response:
        """Whether this process answers. It needs no token."""
        return reply({"status": "ok"})

    @app.get("/metrics", tags=["Operations"], responses=ERRORS | {200: {"content": {"text/plain": {}}}})
    def read_metrics(service: Caller) -> Response:
        """For operators, in Prometheus's format."""
        authorize(service.controller, Right.OPERATOR)
        return Response(generate_latest(metrics.registry), media_type=CONTENT_TYPE_LATEST)

    for kind in (SlicectlError, RequestValidationError, HTTPException, ClientDisconnect):
        app.add_exception_handler(kind, _answer_error)
    app.add_middleware(Gate, observe=metrics.observe, stopping=stopping)
    return app


async def _answer_error(request: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        if is_page(request):
            return answer_error(request, error.detail, error.status_code)
        return reply(error_document(BadInput(error.detail)), error.status_code, error.headers)
    if isinstance(error, RequestValidationError):
        first = error.errors()[0]
        error = BadInput(f"{'.'.join(map(str, first['loc']))}: {first['msg']}.")
    known = error if isinstance(error, SlicectlError) else BadInput("The body was cut short.")
    if (status := status_of(known)) >= 500:
        log.warning("%s", known)
    if not is_page(request):
        return error_reply(known)
    response = answer_error(request, known.for_callers(), status)
    response.headers.update(retry_advice(known))
    return response
