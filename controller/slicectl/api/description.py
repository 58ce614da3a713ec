"""A call's parameters and replies, in the terms from which FastAPI checks requests and writes OpenAPI."""

from collections.abc import Iterator
from inspect import Parameter
from typing import Annotated, Any

from fastapi import Path, Query
from pydantic import ConfigDict, create_model

from slicectl.api.responses import TAR, XML
from slicectl.api.uploads import MULTIPART
from slicectl.calls.base import Call, Right, Route, wire_name
from slicectl.calls.requests import DryRun, Submit
from slicectl.replies.base import ErrorDocument, listed
from slicectl.replies.placements import PlannedDryRun, RefusedDryRun
from slicectl.replies.slices import RefusedSlice, SliceDocument

Responses = dict[int | str, dict[str, Any]]

BODY = "body"
_REFUSED = "It does not fit, or the name is taken."


def parameter(name: str, annotation: object, default: object = Parameter.empty) -> Parameter:
    return Parameter(name, Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


def parameters(kind: type[Call[Any]], route: Route) -> Iterator[Parameter]:
    fields = kind.sent_fields()
    for name, field in fields.items():
        limits = {key: getattr(each, key) for each in field.metadata for key in ("ge", "le") if hasattr(each, key)}
        if f"{{{name}}}" in route.path:
            yield parameter(name, Annotated[field.annotation, Path(**limits)])
        elif name not in route.body:
            query = Query(
                alias=wire_name(name, field), description=field.description, examples=field.examples, **limits
            )
            yield parameter(
                name, Annotated[field.annotation, query], Parameter.empty if field.is_required() else field.default
            )
    if route.body:
        own: dict[str, Any] = {name: (fields[name].annotation, fields[name]) for name in route.body}
        config = ConfigDict(extra="forbid", str_max_length=20_000)
        yield parameter(BODY, create_model(f"{kind.__name__}Body", __config__=config, **own))


def upload_of(kind: type[Call[Any]]) -> dict[str, object] | None:
    if "source" not in kind.model_fields:
        return None
    content: dict[str, object] = {XML: {"schema": {"type": "string"}}}
    if "repository" in kind.model_fields:
        parts = {name: {"type": "string", "format": "binary"} for name in ("request", "repository")}
        content[MULTIPART] = {"schema": {"type": "object", "properties": parts, "required": ["request"]}}
    return {"requestBody": {"required": True, "content": content}}


def responses(kind: type[Call[Any]], route: Route) -> Responses:
    reply = kind.reply_type()
    if kind is DryRun:
        return {200: {"model": PlannedDryRun}, 409: {"model": RefusedDryRun | ErrorDocument, "description": _REFUSED}}
    if kind is Submit:
        placed = {"model": SliceDocument}
        return {201: placed, 200: placed, 409: {"model": RefusedSlice | ErrorDocument, "description": _REFUSED}}
    if reply in (str, Iterator[bytes]):
        return {200: {"content": {XML if reply is str else TAR: {}}}}
    return {route.status: {"model": listed(reply) or reply}}


def description(kind: type[Call[Any]]) -> str:
    return f"{'For operators. ' if kind.right is Right.OPERATOR else ''}{kind.__doc__ or ''}".strip()
