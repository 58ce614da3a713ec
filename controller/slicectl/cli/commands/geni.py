"""Commands that issue GENI certificates and credentials."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from slicectl.calls.times import read_duration
from slicectl.cli.local import open_controller
from slicectl.cli.output import exit_if_json, say, suggest, table
from slicectl.geni.authority import issue_slice, issue_user, set_up

Out = Annotated[Path, Option("--out", metavar="FOLDER", help="Where to write the files.")]
Length = Annotated[str, Option("--for", metavar="TIME", help="How long it is valid.")]


def _report(urn: str, files: dict[str, Path]) -> None:
    exit_if_json({"urn": urn, **{name: str(path) for name, path in files.items()}})
    say(f"Issued for {urn}.")
    table(["File", ""], ([str(path), name.replace("_", " ")] for name, path in files.items()))


def init(
    authority: Annotated[str, Argument(metavar="AUTHORITY", help="The testbed's name in URNs.")],
    addresses: Annotated[
        list[str] | None,
        Option("--address", metavar="NAME", help="By which clients reach the server. It may be repeated."),
    ] = None,
) -> None:
    """Run again, it keeps the authority and renews the server's certificate.

    Example: slicectl geni init testbed.example --address ctl.testbed.example
    """
    _report(*set_up(open_controller(), authority, addresses or ()))
    suggest("geni user NAME", "serve --geni-port 12346")


def user(name: Annotated[str, Argument(metavar="NAME")], length: Length = "365d", out: Out = Path()) -> None:
    """Example: slicectl geni user lab1 --out lab1"""
    _report(*issue_user(open_controller(), name, read_duration("--for", length), out))


def slice_(
    name: Annotated[str, Argument(metavar="NAME")],
    owner: Annotated[str, Option("--user", metavar="NAME", help="One issued by `geni user`.")],
    length: Length = "30d",
    out: Out = Path(),
) -> None:
    """Example: slicectl geni slice demo --user lab1 --out lab1"""
    _report(*issue_slice(open_controller(), name, owner, read_duration("--for", length), out))
