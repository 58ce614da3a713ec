"""Which image each node gets, and with it whether its guest is a container or a VM."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from slicectl.model.access import Access
from slicectl.model.image import REGISTRY, CatalogueImage, called, closest
from slicectl.model.remarks import Remarks
from slicectl.model.request import Node
from slicectl.model.substrate import SLIVER_TYPE, Kind


@dataclass(frozen=True)
class Images:
    """Those of the hosts file, and those of the catalogue that the request's owner may use."""

    access: Access
    catalogue: Sequence[CatalogueImage] = ()
    may_pull: Callable[[str], bool] = lambda _: False

    @cached_property
    def names(self) -> dict[str, str]:
        """For each name and alias, the image's own name."""
        aliases = {alias: image.name for image in self.catalogue for alias in image.names}
        return aliases | {name: name for name in self.access.images}

    def find(self, name: str) -> str | None:
        if found := called(name, self.names):
            return self.names[found]
        return name if name.startswith(REGISTRY) and self.may_pull(name) else None

    def closest(self, name: str) -> str | None:
        found = closest(name, self.names)
        return found and self.names[found]

    def _entry(self, name: str | None) -> CatalogueImage | None:
        return next((each for each in self.catalogue if each.name == name and name not in self.access.images), None)

    def _serves(self, name: str | None, as_vm: bool) -> bool:
        if image := self.access.images.get(name or "") or self._entry(name):
            return bool(image.disk and self.access.has_vms if as_vm else image.root)
        return not as_vm and (name or "").startswith(REGISTRY)

    def _default(self, as_vm: bool) -> str | None:
        names = [*(image.name for image in self.catalogue if image.is_default), self.access.default_image]
        return next((name for name in names if self._serves(name, as_vm)), None)

    def _is_vm(self, node: Node) -> bool:
        """An image that suits only one kind of guest decides. A whole machine needs a kernel of its own."""
        sliver_type, chosen = node.needs.get(SLIVER_TYPE, "").lower(), self.access.vms
        if node.kind is not Kind.SERVER or (sliver_type == "emulab-docker" and sliver_type not in chosen):
            return False
        if (can_be_vm := self._serves(node.image, True)) != self._serves(node.image, False):
            return can_be_vm
        usual = node.exclusive and (can_be_vm or bool(self._default(True)))
        return chosen.get(sliver_type, chosen.get("default", usual))

    def settled(self, node: Node, remarks: Remarks) -> Node:
        """With the digest of its image, so that no later change to the catalogue reaches its guest."""
        as_vm = self._is_vm(node)
        name = node.image if self._serves(node.image, as_vm) else self._default(as_vm)
        if as_vm and not name:
            remarks.refuse("unknown_image", node.id, f'Node "{node.id}" is a VM, and no default image has a disk.')
        elif name != node.image and node.image in self.names:
            kind = "a VM" if as_vm else "a container"
            remarks.warn(node.id, f'image "{node.image}" cannot serve {kind} here; the default image is used.')
            node = replace(node, image=None)
        entry = self._entry(name)
        blob = entry and (entry.disk if as_vm else entry.root)
        return replace(node, vm=as_vm, image_digest=blob.digest if blob else None)
