import multiprocessing

import pytest

from slicectl.inputs.processes import interrupt, interruptible, see_it_through


def work(pipe, is_committed):
    with interruptible():
        if is_committed:
            see_it_through()
        pipe.send("begun")
        pipe.recv()


@pytest.mark.parametrize("is_committed", [False, True])
def test_a_worker_is_interrupted_only_until_it_starts_to_change_things(is_committed):
    ours, theirs = multiprocessing.Pipe()
    worker = multiprocessing.get_context("fork").Process(target=work, args=(theirs, is_committed))
    worker.start()
    ours.recv()
    interrupt(worker)
    ours.send("go on")
    worker.join()
    assert (worker.exitcode == 0) == is_committed
