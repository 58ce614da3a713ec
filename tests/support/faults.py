"""Faults to inject into the controller."""

from itertools import count

from slicectl.deploy import scripts
from slicectl.deploy.ssh.fleet import Fleet
from slicectl.store.database import Store


class Crash(BaseException):
    """Nothing in the product catches it, so nothing is tidied up."""


def dies_at(monkeypatch, step, work, after=None):
    """A step is the moment before each transaction and each script. Returns whether the work got that far.

    With `after`, steps count from the command on a host that has those words.
    """
    steps, begun = count(), [after is None]

    def dying(sound):
        def wrapper(*given):
            begun[0] = begun[0] or (len(given) > 1 and any(after in job.command for job in given[1].values()))
            if begun[0] and next(steps) >= step:
                raise Crash
            return sound(*given)

        return wrapper

    with monkeypatch.context() as patch:
        patch.setattr(Store, "writing", dying(Store.writing))
        patch.setattr(Fleet, "run", dying(Fleet.run))
        try:
            work()
        except Crash:
            return True
    return False


def inject(monkeypatch, word, command="echo injected; false"):
    """Ends each script that has this word with a command."""
    sound = scripts.commands
    monkeypatch.setattr(scripts, "commands", lambda steps: sound(steps) + f"\n{command}" * (word in sound(steps)))
