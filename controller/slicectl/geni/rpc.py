"""XML-RPC. Every reply has the API's own form, and is never a fault."""

import inspect
import logging
import re
import xmlrpc.client
from contextlib import AbstractContextManager, nullcontext
from typing import Any
from xml.parsers import expat

from slicectl.fair_use.workers import Workers
from slicectl.geni.access import Caller
from slicectl.geni.codes import Code, Denial, denial_of
from slicectl.geni.version2 import Version2
from slicectl.geni.version3 import Version3
from slicectl.model.errors import BadInput, SlicectlError
from slicectl.model.printable import printable
from slicectl.rspec.document import xml_safe

log = logging.getLogger(__name__)

_SOLVING = {"Allocate", "CreateSliver"}
_WAITING_FOR_HOSTS = {"PerformOperationalAction", "Delete", "DeleteSliver", "Shutdown"}
_CALLS = {
    version: {name.title().replace("_", ""): call for name, call in vars(version).items() if not name.startswith("_")}
    for version in (Version2, Version3)
}


def answer(body: bytes, path: str, caller: Caller, workers: Workers, url: str) -> tuple[str, Code, bytes]:
    """The method if it is a known one, how it ended, and the reply."""
    method = "other"
    try:
        workers.rate_limit.count(caller.name)
        with workers.quick_calls.place(caller.name):
            name, given = _parse(body)
        # At a path that names no version, a method that only version 2 has is still understood.
        ending = re.search(r"(?:^|/)v?([23])(?:\.0)?/?$", path)
        is_old = ending[1] == "2" if ending else name not in _CALLS[Version3]
        version = Version2 if is_old else Version3
        if (call := _CALLS[version].get(name)) is None:
            raise Denial(
                Code.UNSUPPORTED, f"There is no method {name[:60]!r} at this address. GetVersion lists the versions."
            )
        method, names = name, list(inspect.signature(call).parameters)[1:]
        given += [{}] if len(given) == len(names) - 1 else []
        if len(given) != len(names) or not isinstance(given[-1], dict):
            raise BadInput(f"{name} takes {', '.join(names)}; the options are a struct.")
        with _place(name, caller.name, workers):
            value = call(version(caller, workers, url), *given)
    except SlicectlError as error:
        denial = denial_of(error)
        if denial.code in (Code.ERROR, Code.DATABASE_ERROR, Code.TIMED_OUT):
            log.warning("%s", error)
        return method, denial.code, refusal(denial)
    except Exception:
        log.exception("%s failed", method)
        return method, Code.ERROR, refusal(Denial(Code.ERROR, "The aggregate failed. Its log says why."))
    extra = {"geni_api": value["geni_api"]} if method == "GetVersion" else {}
    return method, Code.SUCCESS, _reply(Code.SUCCESS, value, "", extra)


def _place(method: str, user: str, workers: Workers) -> AbstractContextManager[None]:
    if method in _SOLVING:  # it waits for a solver's place, and holds no other meanwhile
        return nullcontext()
    return (workers.host_calls if method in _WAITING_FOR_HOSTS else workers.quick_calls).place(user)


def refusal(denial: Denial) -> bytes:
    return _reply(denial.code, denial.value, printable(str(denial)), {})


def _reply(code: Code, value: object, output: str, extra: dict[str, Any]) -> bytes:
    document = {"code": {"geni_code": int(code), "am_type": "slicectl"}, "value": value, "output": output, **extra}
    return xml_safe(xmlrpc.client.dumps((document,), methodresponse=True)).encode()


def _parse(body: bytes) -> tuple[str, list[Any]]:
    def no_doctype(*_: object) -> None:
        raise BadInput("A call may have no DOCTYPE.")

    values, parser = xmlrpc.client.Unmarshaller(use_builtin_types=True), expat.ParserCreate()
    values.xml(None, None)  # type: ignore[arg-type]  # expat hands over text, which needs no decoding
    parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = (
        values.start,
        values.end,
        values.data,
    )
    parser.StartDoctypeDeclHandler = no_doctype
    try:
        parser.Parse(body, True)
        given = list(values.close())
        repr(given)  # which fails for what is nested too deep to handle
    except (expat.ExpatError, xmlrpc.client.Error, ValueError, TypeError, LookupError, ArithmeticError, RecursionError):
        raise BadInput("This is not an XML-RPC call.") from None
    return values.getmethodname() or "", given
