"""What an installer would have asked: a machine's name, address and administrator. It comes on a second disk."""

from ipaddress import IPv4Address

from slicectl.lab.machines.hardware import card

ADMIN = "admin"

INSTALL = f"""
    useradd --create-home --shell /bin/bash --groups sudo --password '*' {ADMIN}
    cat >/etc/systemd/system/first-boot.service <<'END'
[Unit]
Description=Take this machine's settings from its second disk
DefaultDependencies=no
ConditionPathExists=!/etc/hostname
After=systemd-remount-fs.service
Before=sysinit.target network-pre.target
[Service]
Type=oneshot
ExecStart=tar --extract --file=/dev/vdb --directory=/ --no-same-owner --no-overwrite-dir --touch
ExecStart=hostname --file /etc/hostname
ExecStart=chown --recursive {ADMIN}: /home/{ADMIN}
ExecStart=sync
[Install]
WantedBy=sysinit.target
END
    systemctl --quiet enable first-boot.service"""


def settings(name: str, address: IPv4Address, host_keys: tuple[str, str], admin_key: str) -> dict[str, str]:
    """By path on the machine."""
    interface = f"auto {card(0)}\niface {card(0)} inet static\n  address {address}/31\n  gateway {address - 1}\n"
    return {
        "etc/hostname": f"{name}\n",
        "etc/hosts": f"127.0.0.1 localhost\n127.0.1.1 {name}\n::1 localhost\n",
        "etc/network/interfaces.d/management": interface,
        "etc/ssh/ssh_host_ed25519_key": host_keys[0],
        "etc/ssh/ssh_host_ed25519_key.pub": f"{host_keys[1]}\n",
        "etc/sudoers.d/admin": f"{ADMIN} ALL=(ALL:ALL) NOPASSWD: ALL\n",
        f"home/{ADMIN}/.ssh/authorized_keys": f"{admin_key}\n",
    }
