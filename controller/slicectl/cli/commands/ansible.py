"""The hosts, for the playbook."""

import yaml

from slicectl.cli.local import open_controller
from slicectl.cli.output import exit_if_json
from slicectl.service.testbed.ansible_inventory import for_ansible


def ansible() -> None:
    """Example: slicectl inventory ansible > inventory.yaml"""
    document = for_ansible(open_controller())
    exit_if_json(document)
    print(yaml.safe_dump(document, sort_keys=False, width=1000), end="")
