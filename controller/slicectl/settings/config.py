"""The state folder's config.yaml. Every key is optional."""

from pathlib import Path

from slicectl.embed.settings import Settings
from slicectl.embed.tailoring.tailor import Defaults
from slicectl.inputs.files import read_source
from slicectl.inputs.settings import (
    Section,
    read_settings,
)
from slicectl.settings.embedding import Embedding, RequestDefaults, Tuning, embedding_settings
from slicectl.settings.guests import EgressRules, Images
from slicectl.settings.reconfigure import Reconfigure
from slicectl.settings.server import Geni, Server, Webhook
from slicectl.settings.slices import Leases, LoginPorts, Repair
from slicectl.settings.users import Rules


class Config(Section):
    defaults: RequestDefaults = RequestDefaults()
    leases: Leases = Leases()
    embedding: Embedding = Embedding()
    logins: LoginPorts = LoginPorts()
    egress: EgressRules = EgressRules()
    images: Images = Images()
    repair: Repair = Repair()
    reconfigure: Reconfigure = Reconfigure()
    users: Rules = Rules()
    server: Server = Server()
    geni: Geni = Geni()
    webhook: Webhook = Webhook()

    def request_defaults(self) -> Defaults:
        given = self.defaults
        return Defaults(given.cores, given.memory, given.storage, given.bandwidth)

    def settings(self, tuning: Tuning | None = None) -> Settings:
        return embedding_settings(self.embedding, tuning or Tuning())


def load_config(folder: Path) -> Config:
    path = folder / "config.yaml"
    return read_settings(read_source(path), Config)[0] if path.exists() else Config()
