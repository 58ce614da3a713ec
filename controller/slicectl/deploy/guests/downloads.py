"""Fetches the file of an install service, from where the operator allows and nowhere else."""

import time
from http.client import HTTPException, HTTPMessage
from typing import IO
from urllib.error import HTTPError
from urllib.request import HTTPRedirectHandler, HTTPSHandler, Request, build_opener

from slicectl.inputs.tls import client_context
from slicectl.model.access import Access
from slicectl.model.errors import Failure

MAX_BYTES = 256 * 2**20  # for all the files of one slice
_SILENT_SECONDS = 20
_TOTAL_SECONDS = 300


class _ListedRedirects(HTTPRedirectHandler):
    def __init__(self, access: Access) -> None:
        self._access = access

    def redirect_request(
        self, req: Request, fp: IO[bytes], code: int, msg: str, headers: HTTPMessage, newurl: str
    ) -> Request | None:
        if not self._access.may_fetch(newurl):
            fp.close()
            raise Failure(f"it leads on to {newurl[:200]}, which is not on the operator's list")
        return super().redirect_request(req, fp, code, msg, headers, newurl)


def fetch(url: str, access: Access, room: int) -> bytes:
    if not access.may_fetch(url):
        raise Failure("it is not on the operator's list")
    data, deadline = bytearray(), time.monotonic() + _TOTAL_SECONDS
    opener = build_opener(_ListedRedirects(access), HTTPSHandler(context=client_context()))
    try:
        with opener.open(url, timeout=_SILENT_SECONDS) as response:
            while chunk := response.read1(2**20):
                data += chunk
                if len(data) > room:
                    raise Failure(f"the slice's downloads pass the limit of {MAX_BYTES // 2**20} MiB")
                if time.monotonic() > deadline:
                    raise Failure(f"it takes over {_TOTAL_SECONDS} s")
            if response.length:
                raise Failure("the server stopped before the end of the file")
    except HTTPError as error:
        error.close()
        raise Failure(f"the server answered with status {error.code}") from None
    except (OSError, HTTPException, ValueError) as error:
        raise Failure(f"it could not be fetched ({getattr(error, 'reason', error)})") from None
    return bytes(data)
