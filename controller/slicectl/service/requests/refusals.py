"""What is kept of a refused request: enough to show it again, and to replay it in `what-if`."""

from collections.abc import Sequence
from dataclasses import replace

from pydantic import TypeAdapter

from slicectl.model.allocation import Reason, Refusal
from slicectl.model.request import Request
from slicectl.model.slice import Slice, State
from slicectl.service.controller import Controller
from slicectl.store.books import Books

_LARGEST_REQUEST = 2**20  # bytes of JSON, which is some thousands of nodes and links
_MOST_REMARKS, _LONGEST_TEXT = 20, 1000
# No change of hardware or of placement would have let these in.
_BESIDE_THE_POINT = ("unknown_", "unsupported", "no_nodes", "quota", "lease")
_NOT_KEPT = Request(())
_REQUEST, _SLICE = TypeAdapter(Request), TypeAdapter(Slice)


def is_replayable(request: Request, refusal: Refusal) -> bool:
    return bool(request.nodes) and not any(reason.code.startswith(_BESIDE_THE_POINT) for reason in refusal.reasons)


def record_refusal(
    controller: Controller, books: Books, draft: Slice, refusal: Refusal, retry_key: str | None
) -> Slice:
    """Returns it whole, for whoever is waiting to hear why."""
    refusal = replace(refusal, remedies={})
    reasons = tuple(map(_brief_reason, refusal.reasons[:_MOST_REMARKS]))
    brief = replace(
        draft,
        request=_for_replay(draft.request, refusal),
        refusal=replace(refusal, reasons=reasons, hints=_brief_texts(refusal.hints)),
        warnings=_brief_texts(draft.warnings),
    )
    why = " ".join(each.message for each in refusal.reasons)
    kept = controller.advance(books, books.new_serial(brief, b"", retry_key), State.REFUSED, _brief(why))
    books.refusals.admit(kept.serial, len(_SLICE.dump_json(kept)) + len(kept.reason.encode()))  # with its event
    return replace(kept, request=draft.request, refusal=refusal, warnings=draft.warnings, reason=why)


def _for_replay(request: Request, refusal: Refusal) -> Request:
    """Without what has no bearing on where it would go."""
    if not is_replayable(request, refusal):
        return _NOT_KEPT
    nodes = tuple(replace(node, services=(), image=None) for node in request.nodes)
    links = tuple(
        replace(link, members=tuple(replace(member, interface="", addresses=()) for member in link.members))
        for link in request.links
    )
    bare = replace(request, nodes=nodes, links=links)
    return bare if len(_REQUEST.dump_json(bare)) <= _LARGEST_REQUEST else _NOT_KEPT


def _brief(text: str) -> str:
    return text if len(text) <= _LONGEST_TEXT else f"{text[: _LONGEST_TEXT - 1]}…"


def _brief_texts(texts: Sequence[str]) -> tuple[str, ...]:
    return tuple(map(_brief, texts[:_MOST_REMARKS]))


def _brief_reason(reason: Reason) -> Reason:
    ruled_out = {_brief(why): count for why, count in list(reason.ruled_out.items())[:_MOST_REMARKS]}
    return replace(reason, subject=_brief(reason.subject), message=_brief(reason.message), ruled_out=ruled_out)
