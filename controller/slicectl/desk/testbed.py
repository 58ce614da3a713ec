"""The inventory, and the hosts' health."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

from slicectl.desk.base import Base
from slicectl.inputs.text import Source
from slicectl.model.errors import BadInput
from slicectl.model.units import read_capacities
from slicectl.service import documents, queries
from slicectl.service.documents import Document

if TYPE_CHECKING:
    from slicectl.service.inventory import Update


class Testbed(Base):
    def inventory(self) -> Document:
        from slicectl.service.admission import snapshot

        now = snapshot(self.controller)
        return documents.of_inventory(now.inventory, now.used, now.out)

    def advertisement(self) -> str:
        from slicectl.rspec.advertise import write_advertisement
        from slicectl.service.admission import snapshot

        now = snapshot(self.controller)
        return write_advertisement(now.usable, now.used, self.controller.now(), now.inventory.domains)

    def import_inventory(
        self,
        sources: Sequence[Source],
        hosts_file: Path | None,
        capacities: Mapping[str, str | None],
        replace: bool,
        force: bool,
        dry_run: bool,
    ) -> Document:
        from slicectl.service.inventory import Consent, import_inventory

        capacity, consent = read_capacities(capacities), Consent(force, dry_run)
        return self._update(import_inventory(self._operator, sources, hosts_file, capacity, replace, consent))

    def remove_domain(self, name: str, force: bool, dry_run: bool) -> Document:
        from slicectl.service.inventory import Consent, remove_domain

        return self._update(remove_domain(self._operator, name, Consent(force, dry_run)))

    def _update(self, update: "Update") -> Document:
        document = documents.of_inventory(update.inventory, queries.used(self.controller), queries.out(self.controller))
        changes = list(map(asdict, update.changes))
        return document | {"changes": changes, "ended": update.ended, "warnings": update.warnings}

    def probe(self) -> Document:
        from slicectl.service import audit

        found = audit.probe(self._operator)
        listed = [{"host": each.host, "message": each.message} for each in found]
        return {"differences": listed}

    def verify(self, repair: bool) -> Document:
        from slicectl.service import audit

        found, warnings = audit.audit(self._operator)
        left = found
        if repair:
            audit.repair(self.controller)
            left, warnings = audit.audit(self.controller)
        repaired = [asdict(each) for each in found if each not in left]
        return {"differences": list(map(asdict, left)), "repaired": repaired, "warnings": warnings}

    def clock(self, accept: bool = False, shift: bool = False) -> Document:
        from slicectl.service import clock

        if shift and not accept:
            raise BadInput("--shift goes with --accept.")
        step = clock.accept(self._operator, shift) if accept else clock.jump(self._operator)
        return {
            "now": documents.instant(self.controller.now()),
            "jump": step and int(step.total_seconds()),
            "accepted": bool(accept and step),
            "overdue": [each.name for each in clock.overdue(self.controller)],
        }
