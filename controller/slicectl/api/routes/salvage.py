"""Routes about the files of guests that ended without being deleted."""

from collections.abc import Iterator
from itertools import chain
from typing import Annotated
from urllib.parse import quote

from fastapi import APIRouter, Query, Response
from fastapi.responses import StreamingResponse

from slicectl.api import shapes
from slicectl.api.callers import Caller, Pusher
from slicectl.api.replies import gives, reply

router = APIRouter(tags=["Salvage"])
_TAR = "application/x-tar"
Number = Annotated[int | None, Query(ge=1, le=2**31 - 1, description="One entry, where several slices had the name.")]


@router.get("/salvage", responses=gives(list[shapes.Salvage]))
def list_salvage(desk: Caller) -> Response:
    """Oldest first. An experimenter gets only their own."""
    return reply(desk.salvage())


@router.get("/salvage/{name}", responses={200: {"content": {_TAR: {}}}})
def salvaged_files(desk: Pusher, name: str, node: str, number: Number = None) -> Response:
    """A tar archive of one guest's files. If its host fails midway, the reply is cut short."""
    return tar_reply(desk.salvaged_files(name, node, number), f"{name}.tar")


def tar_reply(chunks: Iterator[bytes], file_name: str) -> Response:
    first = next(chunks, b"")  # so that an error still has its status
    headers = {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(file_name, safe='')}"}
    return StreamingResponse(chain([first], chunks), headers=headers, media_type=_TAR)


@router.delete("/salvage/{name}", responses=gives(shapes.Erased))
def erase_salvage(desk: Pusher, name: str, number: Number = None) -> Response:
    return reply(desk.erase_salvage(name, number))
