"""The hosts as an Ansible inventory, with the variables of the role in ansible/."""

import shlex
from typing import Any

from slicectl.deploy.guests.naming import unique_hostnames
from slicectl.deploy.ssh.keys import own_keys
from slicectl.model.access import Access, Login
from slicectl.model.substrate import Kind, Substrate


def _known_as(login: Login) -> str:
    return login.address if login.port == 22 else f"[{login.address}]:{login.port}"


def ssh_options(login: Login) -> list[str]:
    """They name no file of the controller's, since whoever runs Ansible may not be able to read those."""
    options = []
    if login.host_key:
        key = " ".join(login.host_key.split()[:2])
        options += ["-o", f"KnownHostsCommand=/bin/echo {_known_as(login)} {key}"]
    proxy = list(login.proxy_command)
    if jump := login.jump:
        own = [word.replace("%", "%%") for word in ssh_options(jump)]
        proxy = ["ssh", *own, "-p", str(jump.port), "-W", "[%h]:%p", jump.address]
    return options + (["-o", f"ProxyCommand={shlex.join(proxy)}"] if proxy else [])


def _public_key(path: str) -> str:
    key = own_keys(path)[0]
    return f"{key.get_name()} {key.get_base64()}"


def ansible_inventory(
    substrate: Substrate, access: Access, ports: range, lab_admin: str | None = None, in_namespaces: bool = False
) -> dict[str, Any]:
    """It names no Ansible user, except in a lab: the controller's account does not exist before the first run."""
    names, hosts = unique_hostnames([substrate.name(host) for host in access.hosts]), {}
    public_keys = {path: _public_key(path) for path in {each.login.key for each in access.hosts.values()} if path}
    for host, managed in access.hosts.items():
        login = managed.login
        variables = {
            "ansible_host": login.address,
            "ansible_port": login.port,
            "ansible_ssh_common_args": shlex.join(ssh_options(login)) or None,
            **({"ansible_user": lab_admin, "ansible_ssh_private_key_file": login.key} if lab_admin else {}),
            "slicectl_user": login.user,
            "slicectl_public_key": public_keys.get(login.key or ""),
            "slicectl_known_as": _known_as(login),
            "slicectl_ssh_host_key": login.host_key,
            "slicectl_data_dir": managed.data_dir,
            "slicectl_interfaces": sorted(set(managed.devices.values())),
            "slicectl_vms": access.has_vms and substrate.host[host].kind is Kind.SERVER,
        }
        hosts[names[substrate.name(host)]] = {name: value for name, value in variables.items() if value is not None}
    shared = {"slicectl_lab": in_namespaces, "slicectl_login_ports": f"{ports[0]}-{ports[-1]}"}
    return {"slicectl_hosts": {"vars": shared, "hosts": hosts}}
