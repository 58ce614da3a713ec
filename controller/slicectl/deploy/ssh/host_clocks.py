"""The time, as hosts have it."""

from collections.abc import Collection

from slicectl.deploy.ssh.fleet import Fleet, Job
from slicectl.model.access import Access


def host_times(access: Access, hosts: Collection[str]) -> list[int]:
    """In POSIX seconds, from those that answer."""
    with Fleet(access) as fleet:
        outputs = fleet.run(dict.fromkeys(hosts, Job("date +%s")))
    return [int(said) for said in outputs.values() if isinstance(said, str) and said.strip().isdigit()]
