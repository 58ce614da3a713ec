"""Documents and errors as HTTP replies."""

import json
from collections.abc import Iterator, Mapping
from itertools import chain
from typing import Any
from urllib.parse import quote

from fastapi import Request, Response
from fastapi.responses import StreamingResponse

from slicectl.model import errors
from slicectl.replies.base import ErrorDocument, Page, as_json

XML, TAR = "application/xml", "application/x-tar"

# The first that matches. A failure of a host or the solver is 502.
_STATUSES = {
    errors.Unknown: 404,
    errors.Forbidden: 403,
    errors.TooLarge: 413,
    errors.BadInput: 400,
    errors.Conflict: 409,
    errors.CannotRenew: 409,
    errors.NoHosts: 409,
    errors.StoreFailure: 503,
    errors.Busy: 429,
    errors.Abandoned: 499,  # as nginx logs it; no one is there to read it
}
_MEANINGS = {
    400: "Bad input.",
    401: "No token, or one that was revoked.",
    403: "Only for operators.",
    404: "There is no such thing, or it is another user's.",
    409: "The state has changed, or the name is taken.",
    413: "The body is past its limit.",
    429: "You are past your rate, or have too many calls under way. Nothing was done.",
    502: "A host or the solver failed, or a solve passed its deadline.",
    503: "The store failed. Nothing is half done.",
}
ERRORS: dict[int | str, dict[str, Any]] = {
    status: {"model": ErrorDocument, "description": meaning} for status, meaning in _MEANINGS.items()
}
ERRORS[429]["headers"] = {"Retry-After": {"description": "Seconds to wait.", "schema": {"type": "integer"}}}


def reply(content: object, status: int = 200, headers: Mapping[str, str] | None = None) -> Response:
    return Response(json.dumps(content), status, headers, "application/json")


def reply_with(request: Request, answer: Any, status: int) -> Response:
    """For whatever a use case returns."""
    if isinstance(answer, str):
        return Response(answer, media_type=XML)
    if isinstance(answer, Iterator):
        return tar_reply(answer, f"{request.path_params['name']}.tar")
    if isinstance(answer, Page):
        link = f'<?{request.url.include_query_params(after=answer.following).query}>; rel="next"'
        return reply(as_json(answer.entries), headers={"Link": link} if answer.following else None)
    return reply(as_json(answer), status)


def tar_reply(chunks: Iterator[bytes], file_name: str) -> Response:
    first = next(chunks, b"")  # so that an error still has its status
    headers = {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(file_name, safe='')}"}
    return StreamingResponse(chain([first], chunks), headers=headers, media_type=TAR)


def status_of(error: errors.SlicectlError) -> int:
    return next((status for kind, status in _STATUSES.items() if isinstance(error, kind)), 502)


def error_document(error: errors.SlicectlError) -> dict[str, Any]:
    return error.document() | {"error": error.for_callers(), "exit_code": error.exit_code}


def error_reply(error: errors.SlicectlError) -> Response:
    return reply(error_document(error), status_of(error), retry_advice(error))


def retry_advice(error: errors.SlicectlError) -> dict[str, str]:
    return {"Retry-After": str(error.retry_after)} if isinstance(error, errors.Busy) else {}
