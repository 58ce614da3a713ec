"""A container as the OCI runtime specification's config.json. Its paths are those of host/containers/boot.sh."""

import json

from slicectl.deploy.guests.guest import Guest

# All of them, and only within its own user namespace.
_CAPABILITIES = """CHOWN DAC_OVERRIDE DAC_READ_SEARCH FOWNER FSETID KILL SETGID SETUID SETPCAP LINUX_IMMUTABLE
    NET_BIND_SERVICE NET_BROADCAST NET_ADMIN NET_RAW IPC_LOCK IPC_OWNER SYS_MODULE SYS_RAWIO SYS_CHROOT SYS_PTRACE
    SYS_PACCT SYS_ADMIN SYS_BOOT SYS_NICE SYS_RESOURCE SYS_TIME SYS_TTY_CONFIG MKNOD LEASE AUDIT_WRITE AUDIT_CONTROL
    SETFCAP MAC_OVERRIDE MAC_ADMIN SYSLOG WAKE_ALARM BLOCK_SUSPEND AUDIT_READ PERFMON BPF CHECKPOINT_RESTORE"""
_PATH = "/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin"
# Where there is only one user these would fail, and sshd, sudo and apt with them. They succeed, and do nothing.
_CHANGES_OF_USER = "setgroups setuid setgid setreuid setregid setresuid setresgid chown fchown lchown fchownat"


def _mount(kind: str, destination: str, options: str, source: str = "") -> dict[str, object]:
    return {"type": kind, "destination": destination, "source": source or kind, "options": options.split(",")}


def runtime_config(guest: Guest, has_one_user: bool) -> str:
    borrowed = () if guest.node.image_digest else ("alternatives", "protocols", "services")
    mounts = [
        _mount("proc", "/proc", "nosuid,nodev,noexec"),
        _mount("sysfs", "/sys", "nosuid,nodev,noexec,ro"),
        _mount("tmpfs", "/dev", "nosuid,mode=755"),
        _mount("devpts", "/dev/pts", "nosuid,noexec,newinstance,ptmxmode=0666,mode=0620"),
        _mount("tmpfs", "/dev/shm", "nosuid,nodev,mode=1777"),
        _mount("bind", "/dev/net/tun", "bind", "tun"),
        _mount("tmpfs", "/run", "nodev,mode=755"),
        *(_mount("bind", f"/.{name}", "bind,ro", name) for name in borrowed),
        *(
            _mount("bind", store.mount_point, "bind", f"stores/store{number}")
            for number, store in enumerate(guest.node.blockstores, 1)
        ),
    ]
    namespaces = [{"type": kind} for kind in ("pid", "network", "ipc", "uts", "mount", "cgroup")]
    linux: dict[str, object] = {"namespaces": [{"type": "user", "path": "/proc/self/fd/6"}, *namespaces]}
    if has_one_user:
        pretended = {"names": _CHANGES_OF_USER.split(), "action": "SCMP_ACT_ERRNO", "errnoRet": 0}
        linux["seccomp"] = {"defaultAction": "SCMP_ACT_ALLOW", "syscalls": [pretended]}
    process = {
        "args": ["sh", "/.slicectl/init"],
        "cwd": "/",
        "env": [f"PATH={_PATH}", "HOME=/root"],
        "user": {"uid": 0, "gid": 0},
        "capabilities": dict.fromkeys(
            ["bounding", "effective", "permitted"], tuple(f"CAP_{name}" for name in _CAPABILITIES.split())
        ),
    }
    config = {"ociVersion": "1.0.2", "hostname": guest.hostname, "root": {"path": "rootfs"}}
    return json.dumps(config | {"process": process, "mounts": mounts, "linux": linux}, separators=(",", ":"))
