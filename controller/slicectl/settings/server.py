"""The sections of config.yaml for what `serve` offers and whom it calls. Paths are relative to the state folder."""

import re
from datetime import timedelta
from enum import StrEnum
from pathlib import Path
from typing import Annotated

from pydantic import AfterValidator, Field

from slicectl.inputs.settings import Count, Duration, LowerCase, Section

_Port = Annotated[Count, Field(le=65535)]


def _url(text: str) -> str:
    if not re.fullmatch(r"https?://[^\s/]+\S*", text):
        raise ValueError("should be a URL that starts with https:// or http://")
    return text


class LogFormat(StrEnum):
    TEXT = "text"
    JSON = "json"


class Server(Section):
    host: str = "127.0.0.1"
    port: _Port = 8080
    certificate: Path | None = None
    key: Path | None = None
    behind_proxy: bool = False  # the operator's word that a proxy provides TLS
    log: Annotated[LogFormat, LowerCase] | None = None


class Geni(Section):
    host: str | None = None  # otherwise the server's
    port: _Port | None = None  # the API is off without one
    certificate: Path = Path("geni/server.pem")
    key: Path = Path("geni/server.key")
    trusted_roots: Path = Path("geni/trusted")
    provision_within: Duration = timedelta(minutes=10)


class Webhook(Section):
    url: Annotated[str, AfterValidator(_url)] | None = None
    secret: str | None = None
