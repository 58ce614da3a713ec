"""Replaying the testbed's own history with a change."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

from slicectl.cli import completion, options
from slicectl.cli.local import open_controller
from slicectl.cli.output import exit_if_json, progress, say, table
from slicectl.inputs.files import read_source
from slicectl.inputs.settings import read_settings
from slicectl.model.errors import BadInput, counted, quoted
from slicectl.service.testbed.what_if import Change, WhatIf
from slicectl.settings.config import Config


def what_if(
    without: Annotated[
        list[str] | None,
        Option(
            "--without",
            metavar="HOST",
            autocompletion=completion.hosts_and_links,
            help="Take out a host or link. It may be repeated.",
        ),
    ] = None,
    links: Annotated[
        list[str] | None, Option("--add-link", metavar="HOST,HOST,RATE", help="It may be repeated.")
    ] = None,
    config: Annotated[
        Path | None, Option("--config", metavar="FILE", help="Another config.yaml, for its policies.")
    ] = None,
    algorithm: options.Algorithm = None,
) -> None:
    """Example: slicectl what-if --without h2 --add-link h1,h3,1Gbps"""
    if not (without or links or config or algorithm):
        raise BadInput("Say what to change: --without, --add-link, --config or --algorithm.")
    other = read_settings(read_source(config), Config)[0] if config else None
    question = WhatIf(open_controller(), Change(without or (), links or (), other, algorithm))
    with progress("Replaying", 2 * len(question.slices)) as advance:
        answer = question.replay(advance)
    exit_if_json(answer)
    _compare(answer)


def _compare(answer: dict[str, Any]) -> None:
    say(f"Of {counted(answer['requests'], 'request')}, the testbed really accepted {answer['really_accepted']:,}.")
    rows = {
        "accepted": ("Accepted", ","),
        "hops": ("Hops for each link", ".2f"),
        "cpu_utilisation": ("Mean CPU utilisation", ".0%"),
        "bandwidth_utilisation": ("Mean link utilisation", ".0%"),
        "migrations": ("Migrations", ","),
    }
    sides = (answer["as_it_is"], answer["with_change"])
    table(
        ["In a replay", "As it is", "With the change"],
        (
            [name, *("" if side[key] is None else format(side[key], form) for side in sides)]
            for key, (name, form) in rows.items()
            if any(side[key] for side in sides) or key == "accepted"
        ),
    )
    say()
    for key, words in (("gained", "It would let in"), ("lost", "It would shut out")):
        if answer[key]:
            say(f"{words} {quoted(each['name'] for each in answer[key])}.")
    if not (answer["gained"] or answer["lost"]):
        say("The same requests would get in.")
