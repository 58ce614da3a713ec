"""Running the service."""

from pathlib import Path
from typing import Annotated

from typer import Option

from slicectl.cli.local import open_controller
from slicectl.cli.output import say
from slicectl.server.running import run


def serve(
    host: Annotated[str | None, Option("--host", metavar="ADDRESS", help="To listen on [default: 127.0.0.1].")] = None,
    port: Annotated[
        int | None, Option("--port", metavar="N", min=0, max=65535, help="0 takes a free one [default: 8080].")
    ] = None,
    certificate: Annotated[Path | None, Option("--certificate", metavar="FILE", help="For TLS, in PEM.")] = None,
    key: Annotated[Path | None, Option("--key", metavar="FILE", help="The certificate's private key.")] = None,
    behind_proxy: Annotated[bool, Option("--behind-proxy", help="A proxy in front provides TLS.")] = False,
    geni_port: Annotated[
        int | None, Option("--geni-port", metavar="N", min=0, max=65535, help="Offer the GENI API there too.")
    ] = None,
    scheduler_only: Annotated[bool, Option("--scheduler-only", help="Open no port.")] = False,
) -> None:
    """The flags override the keys under `server` and `geni` in config.yaml.

    Example: slicectl serve --port 8080
    """
    controller = open_controller()
    config = controller.config
    flags = {"host": host, "port": port, "behind_proxy": behind_proxy or None}
    files = {"certificate": certificate and certificate.absolute(), "key": key and key.absolute()}
    server = config.server.model_copy(update={name: v for name, v in (flags | files).items() if v is not None})
    geni = config.geni if geni_port is None else config.geni.model_copy(update={"port": geni_port})
    controller.config = config.model_copy(update={"server": server, "geni": geni})
    run(controller, scheduler_only, say)
