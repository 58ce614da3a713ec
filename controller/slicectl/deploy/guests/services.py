"""A node's install and execute services: the script that runs them in its guest, and what they report."""

import base64
import contextlib
import re
import shlex
from collections.abc import Collection, Sequence
from hashlib import sha256
from urllib.parse import unquote

from slicectl.model.request import Service
from slicectl.model.slice import Report

REPORTS = "/var/log/slicectl"
REPOSITORY = "repository"  # its name among the downloads
_OUTPUT_BYTES = 2000
_ARCHIVE = re.compile(r"\.(tar(\.\w+)?|tgz|tbz2?|txz)$", re.IGNORECASE)

_PREAMBLE = f"""\
export HOME=/root PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin
mkdir -p {REPORTS} /var/lib/slicectl && cd /root
service() {{ report={REPORTS}/$1; shift; "$@" >"$report.log" 2>&1 </dev/null; echo $? >"$report.status"; }}
once() {{ done=/var/lib/slicectl/installed-$1; shift; [ -e "$done" ] || {{ "$@" && : >"$done"; }}; }}
untar() {{ tar -x $3 -o -f "/.downloads/$1" -C "$2"; }}
unpack() {{ mkdir -p -- "$2" && {{ untar "$1" "$2" -z 2>/dev/null || untar "$1" "$2"; }}; }}
copy() {{ mkdir -p -- "$2" && cat "/.downloads/$1" >"$2/$3"; }}
"""

# The status is read first, so that the output of a service that has ended is whole.
ASKING = f"""cd {REPORTS} 2>/dev/null && for log in *.log; do
    number=${{log%.log}}
    [ ! -e "$log" ] ||
        echo "$number:$(cat "$number.status" 2>/dev/null):$(tail -c {_OUTPUT_BYTES} "$log" | base64 | tr -d '\\n')"
done; true"""


def download_name(url: str) -> str:
    return sha256(url.encode()).hexdigest()[:24]


def services_script(services: Sequence[Service], fetched: Collection[str], identity: str = "") -> str:
    """Empty where there is nothing to run. `identity` tells its installs from those that a saved image has had."""
    lines = []
    for number, service in enumerate(services):
        if service.action == "execute":
            lines.append(["service", str(number), service.where or "sh", "-c", service.what])
        elif service.what in fetched:
            file = unquote(re.split(r"[?#]", service.what)[0]).rpartition("/")[2].replace("\0", "") or "download"
            folder = re.sub(r"^~(?=/|$)", "/root", service.where) or "/root"
            action = "unpack" if _ARCHIVE.search(file) else "copy"
            once = ["once", f"{identity}{number}", action, download_name(service.what), folder, file]
            lines.append(["service", str(number), *once])
    return _PREAMBLE + "".join(f"{shlex.join(line)}\n" for line in lines) if lines else ""


def read_reports(output: str) -> dict[int, Report]:
    """By the number of each service that has begun. The guest wrote this, so any of it may be nonsense."""
    reports = {}
    for number, status, encoded in re.findall(r"^([0-9]{1,6}):([0-9]{0,3}):(\S*)$", output, re.MULTILINE):
        with contextlib.suppress(ValueError):
            text = base64.b64decode(encoded)[-_OUTPUT_BYTES:].decode(errors="replace").replace("\0", "")
            state = "running" if not status else "failed" if int(status) else "done"
            reports[int(number)] = Report(state, int(status) if status else None, text)
    return reports
