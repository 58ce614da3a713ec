"""Where runs are made: on this machine's cores, or on a Dask cluster."""

import multiprocessing
import os
from collections.abc import Generator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool

from slicectl.experiment.runs import Result, Run, execute
from slicectl.inputs.processes import follow_parent
from slicectl.lazy import load
from slicectl.model.errors import BadInput, Failure

Finished = Generator[tuple[Run, Result], None, None]
_AGAIN = "What was finished is kept, and the same command goes on from there."


def locally(runs: Sequence[Run], jobs: int | None) -> Finished:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    others = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(min(jobs or cores, len(runs)), multiprocessing.get_context("spawn"), follow_parent)
    try:
        futures = {pool.submit(execute, run): run for run in runs}
        for future in as_completed(futures):
            yield futures[future], future.result()
    except BrokenProcessPool:
        raise Failure(f"A worker's process died, perhaps for lack of memory. {_AGAIN}") from None
    finally:
        for process in set(multiprocessing.active_children()) - others:
            process.kill()  # or Ctrl-C would wait for the runs under way
        pool.shutdown(cancel_futures=True)


def on_cluster(runs: Sequence[Run], address: str) -> Finished:
    """Dask gives the runs of a worker that dies to another."""
    try:
        distributed = load("distributed")
    except ImportError:
        raise BadInput("--cluster needs the extra `cluster`: pip install '.[cluster]'.") from None
    try:
        client = distributed.Client(address, timeout=15, set_as_default=False)
    except (OSError, ValueError) as error:
        raise Failure(f"The Dask scheduler at {address} cannot be reached: {error}.") from None
    with client:
        futures = {client.submit(execute, run, pure=False, priority=-rank): run for rank, run in enumerate(runs)}
        for future in distributed.as_completed(futures, loop=client.loop):
            try:
                yield futures[future], future.result()
            except (distributed.KilledWorker, distributed.CancelledError, ImportError, RuntimeError, OSError) as error:
                cause = str(error).partition("\n")[0].rstrip(".")
                raise Failure(f"The cluster failed: {cause}. Each worker needs this slicectl. {_AGAIN}") from None
