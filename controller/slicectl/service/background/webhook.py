"""Tells the operator's webhook of what awaits review or has failed. The events are its queue."""

import hmac
import json
from datetime import timedelta
from html import escape

import httpx
from socksio import SOCKSError

from slicectl.inputs.proxies import proxy_for
from slicectl.inputs.tls import client_context
from slicectl.model.errors import BadInput, Failure
from slicectl.model.printable import printable
from slicectl.model.slice import Event
from slicectl.replies.base import as_json
from slicectl.replies.slices import EventDocument
from slicectl.service.controller import Controller
from slicectl.service.safeguards.clock import steady_now
from slicectl.store.rows import Rows

_FAILURES = ["failed", "degraded", "down", "plan failed", "move undone", "cannot be moved", "shut down", "not started"]
_KINDS = {  # by action
    **dict.fromkeys(["pending", "plan proposed"], "review"),
    **dict.fromkeys([*_FAILURES, "lead lost", "clock jumped", "other mark"], "failure"),
    **dict.fromkeys(["expiring", "set aside", "salvage erased"], "expiry"),
}
_TOO_OLD = timedelta(days=1)
_TURN = timedelta(seconds=3)  # then the rest waits for the next run, so that `serve` can stop
_SECONDS = 10


def deliver(controller: Controller) -> None:
    """In order, and at least once. What happened before there was a webhook is not told."""
    now, deadline = steady_now(controller), controller.now() + _TURN
    while True:
        with controller.store.reading() as books:
            done, last = books.history.notified(), books.history.last()
            events = [] if done is None else books.history.events(page=Rows(done, 500))
        if done is not None and not events:
            return
        for event in events:
            if event.action in _KINDS and now - event.time < _TOO_OLD:
                controller.right_to_push()()
                _post(controller, event)
                _note(controller, event.number)
                if controller.now() > deadline:
                    return
        _note(controller, events[-1].number if events else last)


def _note(controller: Controller, number: int) -> None:
    with controller.store.writing() as books:
        books.history.set_notified(number)


def _post(controller: Controller, event: Event) -> None:
    hook = controller.config.webhook
    assert hook.url is not None
    # Chat services show `text`, and would read <!channel> in it as a command.
    text = escape(printable(" ".join(filter(None, [event.slice, f"{event.action}:", event.detail]))), quote=False)
    kind = _KINDS[event.action]
    body, headers = (
        json.dumps(as_json(EventDocument(**vars(event))) | {"kind": kind, "text": text}),
        {"Content-Type": "application/json"},
    )
    if hook.secret:
        headers["X-Slicectl-Signature"] = f"sha256={hmac.digest(hook.secret.encode(), body.encode(), 'sha256').hex()}"
    try:
        url = httpx.URL(hook.url)
        proxy = proxy_for(url.scheme, url.host, url.port)
        with (
            httpx.Client(verify=client_context(), proxy=proxy, trust_env=False, timeout=_SECONDS) as client,
            client.stream("POST", url, content=body, headers=headers) as reply,
        ):
            trouble = "" if reply.is_success else f"it answered {reply.status_code}"
    except (httpx.HTTPError, httpx.InvalidURL, SOCKSError, BadInput) as error:
        trouble = str(error).rstrip(".") or type(error).__name__
    if trouble:  # The URL is left out, since it is often a secret.
        raise Failure(f"The webhook was not told of event {event.number}, and will be tried again: {trouble}.")
