"""The `leases`, `logins` and `repair` sections of config.yaml."""

from datetime import timedelta
from typing import Annotated, Self

from pydantic import Field, model_validator

from slicectl.inputs.settings import Count, Duration, Section

_Port = Annotated[Count, Field(ge=1024, le=65535)]


class Leases(Section):
    length: Duration = timedelta(hours=24)
    review_within: Duration = timedelta(hours=24)
    warn_before: Duration = timedelta(hours=1)
    keep_files: Duration = timedelta(hours=48)
    check_every: Duration = timedelta(seconds=5)


class LoginPorts(Section):
    first_port: _Port = 22000
    last_port: _Port = 31999  # below the ports that Linux gives to outgoing connections
    boot_within: Duration = timedelta(minutes=5)

    @property
    def ports(self) -> range:
        return range(self.first_port, self.last_port + 1)

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not self.ports:
            raise ValueError("last_port is below first_port")
        return self


class Repair(Section):
    every: Duration = timedelta(minutes=5)
