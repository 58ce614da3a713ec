"""How the command that the Ansible role installs runs slicectl. It starts as root, with the service's account first."""

import os
import pwd
import sys

from slicectl.cli.main import main
from slicectl.inputs.accounts import give_up_root

if __name__ == "__main__":
    give_up_root(pwd.getpwuid(int(os.environ.get("SUDO_UID", "0"))), pwd.getpwnam(sys.argv.pop(1)))
    main()
