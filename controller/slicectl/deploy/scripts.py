"""Steps as the shell text that is sent to a host."""

import re
import shlex
from collections.abc import Mapping, Sequence
from functools import cache
from importlib.resources import files
from itertools import groupby
from typing import NamedTuple

from slicectl.deploy import facts
from slicectl.deploy.facts import Step, Tool
from slicectl.model.access import Managed
from slicectl.model.leadership import Claim


@cache
def _library() -> str:
    """Without its comments, since it has to fit in a command line."""
    folder = files("slicectl.deploy").joinpath("host")
    parts = sorted([*folder.iterdir(), *folder.joinpath("containers").iterdir()], key=str)
    return re.sub(r"(?m)^ *# .*\n", "", "".join(part.read_text() for part in parts if part.name.endswith(".sh")))


def _script(mark: str, host: Managed, body: str) -> str:
    # Inside braces the shell reads to the end before it acts, so a connection that breaks runs nothing by halves.
    settings = f"PREFIX={facts.namespace_name(mark, '')} DATA={shlex.quote(host.data_dir)}"
    library = f"LIBRARY=$(cat <<'END_OF_LIBRARY'\n{settings}\n{_library()}END_OF_LIBRARY\n)"  # for `apart`
    return f'{{\n{library}\neval "$LIBRARY"\n{body}\n}}\n'


def commands(steps: Sequence[Step]) -> str:
    """Runs of steps for one tool share a process."""
    parts: list[str] = []
    guest = ""
    for tool, run in groupby(steps, key=lambda step: step.tool):
        lines: list[str] = []
        for step in run:
            if step.guest != guest:
                (lines if tool is Tool.SHELL else parts).append(f"AT={(guest := step.guest)}")
            lines.append(step.line)
        if tool in (Tool.UPLOAD, Tool.IMAGE):
            parts += [f"# {'Image' if tool is Tool.IMAGE else 'Download'} {line} is sent beforehand." for line in lines]
        else:
            parts += lines if tool is Tool.SHELL else [f"{tool} <<'END'", *lines, "END"]
    return "\n".join(parts)


def observing(mark: str, host: Managed, serials: Sequence[int] | None) -> str:
    """For these slices, or for all that bear the mark and for what bears another."""
    which = "$(all_slices)\nobserve_other_marks" if serials is None else " ".join(map(str, serials))
    return _script(mark, host, f"take_turn\nobserve {which}")


def asking(mark: str, host: Managed, words: Sequence[str]) -> str:
    """For one of the host's functions that changes nothing."""
    return _script(mark, host, shlex.join(words))


def ordering(claim: Claim, host: Managed, lines: Sequence[str]) -> str:
    """The host runs them only if it obeys these books."""
    obey = shlex.join(["obey", str(claim.term), claim.leader, *map(str, claim.witness)])
    return _script(claim.mark, host, "\n".join(["take_turn", obey, *lines]))


def changing(claim: Claim, host: Managed, steps: Mapping[int, Sequence[Step]]) -> str:
    parts = [f"change() {{ :\n{commands(own)}\n}}\nchange_slice {serial}" for serial, own in steps.items()]
    return ordering(claim, host, parts)


def failures(output: str) -> dict[int, tuple[str, str]]:
    """The slices whose change failed, with the guest at fault, if it was one, and what the host said."""
    reports = re.findall(r"^@failed (\d+) (\w*) (.*)", output, re.M)
    return {int(serial): (guest, message.strip()[-400:]) for serial, guest, message in reports}


def notes(output: str) -> list[tuple[int, str, str]]:
    """Slice, guest, and something that its owner should know."""
    return [(int(serial), guest, text) for serial, guest, text in re.findall(r"^@note (\d+) (\S+) (.*)", output, re.M)]


class EgressChange(NamedTuple):
    serial: int
    guest: str
    is_open: bool
    addresses: list[str]


def egress_changes(output: str) -> list[EgressChange]:
    found = re.findall(r"^@egress-(opened|closed) (\d+) (g\d+)(.*)", output, re.M)
    return [EgressChange(int(serial), guest, what == "opened", rest.split()) for what, serial, guest, rest in found]


def calling(mark: str, host: Managed, serial: int, words: Sequence[str]) -> str:
    """A whole command line for one of the host's functions, which leaves it standard input."""
    script = _script(mark, host, f'SLICE={facts.namespace_name(mark, serial)}\n"$@"')
    return shlex.join(["sh", "-c", script, "slicectl", *words])


def calling_as_leader(claim: Claim, host: Managed, serial: int, words: Sequence[str]) -> str:
    """The same, for a function that changes something."""
    return calling(claim.mark, host, serial, ["as_leader", str(claim.term), claim.leader, *words])
