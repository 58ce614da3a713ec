"""Adds the console to the web application."""

from pathlib import Path
from urllib.parse import urlencode

from fastapi import APIRouter, FastAPI, HTTPException, Request, Response
from fastapi.responses import FileResponse

from slicectl.web.authentication import own_path
from slicectl.web.pages import editor, overview, reconfiguration, review, sign_in, slices
from slicectl.web.rendering import go, page

_files = APIRouter()
_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_STATIC = {path.name: path for path in Path(__file__).with_name("static").iterdir()}


@_files.get("/static/{name}")
def static(name: str) -> Response:
    if (path := _STATIC.get(name)) is None:
        raise HTTPException(404, "There is no such file.")
    return FileResponse(path, headers={"Cache-Control": "max-age=600"}, media_type=_TYPES[path.suffix])


def add_console(app: FastAPI) -> None:
    for router in (_files, *(part.router for part in (sign_in, overview, review, slices, reconfiguration, editor))):
        app.include_router(router, include_in_schema=False)


def is_page(request: Request) -> bool:
    return not request.url.path.startswith(("/api/", "/metrics", "/healthz", "/openapi.json", "/editor/"))


def answer_error(request: Request, message: str, status: int) -> Response:
    if status == 401 and "Authorization" not in request.headers and request.method == "GET":
        return go(
            "/sign-in" + (f"?{urlencode({'next': own_path(str(request.url))})}" if request.url.path != "/" else "")
        )
    if request.method == "POST" and status in (400, 404, 409, 502) and "Referer" in request.headers:
        return go(own_path(request.headers["Referer"]), message, is_error=True)
    return page(
        request, "error", status, message="There is no such page." if message == "Not Found" else message, code=status
    )
