"""Templates, and what they may call. Everything is escaped unless it is a picture."""

import shlex
from datetime import UTC, datetime, timedelta, tzinfo
from hashlib import sha256
from typing import Any
from urllib.parse import quote, unquote
from zoneinfo import ZoneInfo

from fastapi import Request, Response
from fastapi.responses import HTMLResponse, RedirectResponse
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from slicectl.draw.svg import Picture
from slicectl.model.errors import counted
from slicectl.model.printable import printable
from slicectl.model.slice import HOLDING, RUNNING
from slicectl.model.units import format_duration, format_moment
from slicectl.replies import wording
from slicectl.replies.base import instant
from slicectl.web.authentication import form_key

_NOTICE = "slicectl_notice"
_LONGEST_NOTICE = 3500  # bytes, to fit a cookie


def _moment(moment: datetime) -> Markup:
    """A script puts it into the reader's own zone."""
    return Markup('<time datetime="{}">{}</time>').format(instant(moment), format_moment(moment))


def _until(moment: datetime) -> str:
    """In whole minutes, so that a page does not change with every second."""
    left = moment - datetime.now(UTC)
    return (
        format_duration(timedelta(minutes=left.total_seconds() // 60))
        if left.total_seconds() >= 60
        else "under a minute"
    )


def _picture(picture: Picture) -> Markup:
    return Markup(picture.markup())  # lxml has escaped its texts


def _shown(value: object) -> object:
    """What a form sends back must stay true, so there a template writes `value | e`."""
    return value if isinstance(value, Markup) else printable(str(value), keep="\n\t")


_templates = Environment(
    loader=PackageLoader("slicectl.web"),
    autoescape=True,
    finalize=_shown,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_templates.filters |= {
    "moment": _moment,
    "until": _until,
    "picture": _picture,
    "part": lambda text: quote(str(text), safe="@"),
}
_templates.filters |= {"percent": "{:.0%}".format, "counted": counted, "word": shlex.quote}
_templates.globals |= {"wording": wording, "HOLDING": HOLDING, "RUNNING": RUNNING}
_templates.tests["future"] = lambda moment: moment > datetime.now(UTC)


def page(request: Request, template: str, status: int = 200, **values: Any) -> Response:
    is_refresh = "X-Refresh" in request.headers
    kind, _, notice = unquote("" if is_refresh else request.cookies.get(_NOTICE, "")).partition(":")
    shared = {"viewer": getattr(request.state, "viewer", None), "key": form_key(request), "path": request.url.path}
    told = {"notice": notice, "is_error": kind == "error", "holds": getattr(request.state, "holds", ())}
    text = _templates.get_template(f"{template}.html").render(shared | told | values).encode(errors="replace")
    mark = sha256(text).hexdigest()
    if request.headers.get("X-Refresh") == mark:
        return Response(status_code=204)
    response = HTMLResponse(text, status, {"X-Refresh": mark})
    if notice:
        response.delete_cookie(_NOTICE)
    return response


def go(path: str, notice: str = "", is_error: bool = False) -> Response:
    """To a page, which shows the notice once."""
    response = RedirectResponse(path, 303)
    if notice:
        text = quote(f"{'error' if is_error else 'done'}:{notice}", safe="", errors="replace")[:_LONGEST_NOTICE]
        response.set_cookie(_NOTICE, text, max_age=60, httponly=True, samesite="strict")
    return response


def download(text: str, name: str) -> Response:
    headers = {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(name, safe='')}"}
    return Response(text.encode(errors="replace"), headers=headers, media_type="application/xml")


def zone_of(fields: dict[str, str]) -> tzinfo:
    """The browser's, which a script adds to each form."""
    try:
        return ZoneInfo(fields.get("zone", "UTC"))
    except (KeyError, ValueError, OSError):
        return UTC
