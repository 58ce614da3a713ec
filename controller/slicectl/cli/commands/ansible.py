"""The hosts, for the playbook."""

import yaml

from slicectl.cli.local import open_controller
from slicectl.cli.options import Json
from slicectl.cli.output import print_json
from slicectl.cli.session import State
from slicectl.service.testbed.ansible_inventory import for_ansible


def ansible(in_json: Json = False, state: State = None) -> None:
    """Example: slicectl inventory ansible > inventory.yaml"""

    document = for_ansible(open_controller(state))
    if in_json:
        print_json(document)
    else:
        print(yaml.safe_dump(document, sort_keys=False, width=1000), end="")
