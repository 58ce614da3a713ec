"""For worker processes."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from multiprocessing.process import BaseProcess

# By default it ends a process, even in compiled code. To ignore it leaves no moment at which it is half obeyed.
_INTERRUPT = signal.SIGUSR1
_is_interruptible = threading.Event()


def follow_parent() -> None:
    """This process then ends when its parent does, and leaves Ctrl-C to it."""

    def wait() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    os.setpgid(0, 0)
    threading.Thread(target=wait, daemon=True).start()


def interrupt(worker: BaseProcess) -> None:
    """Ends it, unless its work is past being interrupted."""
    assert worker.pid is not None
    with suppress(ProcessLookupError):
        os.kill(worker.pid, _INTERRUPT)


@contextmanager
def interruptible() -> Iterator[None]:
    signal.signal(_INTERRUPT, signal.SIG_DFL)
    _is_interruptible.set()
    try:
        yield
    finally:
        see_it_through()


def see_it_through() -> None:
    """The work is about to change something, so it is no longer interrupted. Outside a worker this does nothing."""
    if _is_interruptible.is_set():
        signal.signal(_INTERRUPT, signal.SIG_IGN)
        _is_interruptible.clear()
