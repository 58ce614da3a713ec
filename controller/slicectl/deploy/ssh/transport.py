"""Paramiko's transport, for use as or through a jump host."""

import logging
import socket
import threading
from contextlib import suppress

import paramiko
from paramiko.common import OPEN_FAILED_CONNECT_FAILED

BROKEN = (OSError, EOFError, paramiko.SSHException)

# Paramiko logs a traceback for what we report in a sentence.
logging.getLogger("paramiko").addHandler(logging.NullHandler())
logging.getLogger("paramiko").propagate = False

_opening = threading.local()


class NotForwarded(OSError):
    """The jump host did not try."""


class Transport(paramiko.Transport):
    """Paramiko drops the server's reason for refusing a channel, which alone tells a live host from a dead one."""

    def __init__(self, way: socket.socket | paramiko.Channel) -> None:
        super().__init__(way)
        self._refusals: dict[int, OSError] = {}

    def run(self) -> None:
        with suppress(*BROKEN):  # at its end it closes its way, which may have gone first
            super().run()

    def forward(self, address: str, port: int, seconds: float) -> paramiko.Channel:
        _opening.number = -1
        try:
            return self.open_channel("direct-tcpip", (address, port), ("127.0.0.1", 0), timeout=seconds)
        except paramiko.SSHException:
            if refusal := self._refusals.pop(_opening.number, None):
                raise refusal from None
            raise

    def _next_channel(self) -> int:
        number: int = super()._next_channel()  # type: ignore[misc]
        _opening.number = number
        return number

    def _parse_channel_open_failure(self, message: paramiko.Message) -> None:
        copy = paramiko.Message(message.get_remainder())
        number, code, reason = copy.get_int(), copy.get_int(), copy.get_string().decode(errors="replace")
        is_tried = code == OPEN_FAILED_CONNECT_FAILED
        self._refusals[number] = (
            OSError(f"the jump host says: {reason[:200]}") if is_tried else NotForwarded("the jump host forbids it")
        )
        super()._parse_channel_open_failure(message)  # type: ignore[misc]
