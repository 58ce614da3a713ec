"""What hosts are sent besides scripts: images and downloads."""

import io
from typing import BinaryIO

from slicectl.deploy import scripts
from slicectl.deploy.push import Missing, Push
from slicectl.deploy.ssh.fleet import Job
from slicectl.model.slice import Slice
from slicectl.model.substrate import short_name
from slicectl.service.controller import Controller
from slicectl.service.images.blobs import blob_path, clear_blobs, digests_in_use


def download(controller: Controller, serial: int, name: str, _: str) -> tuple[BinaryIO, int]:
    with controller.store.reading() as books:
        if (data := books.download(serial, name)) is None:
            raise Missing(f"these books lack its download {name}, which stayed with the books that it came from")
    return io.BytesIO(data), len(data)


def image(controller: Controller, slice_: Slice | None, digest: str, host: str) -> tuple[BinaryIO, int]:
    path = blob_path(controller, digest)
    if not path.exists():
        raise Missing(f"its image is not in {path.parent}: bring that folder along, or add the image again")
    size = path.stat().st_size
    with controller.store.writing() as books:
        detail = f"{digest[:12]}, of {size / 2**20:,.0f} MiB, to {short_name(host)}"
        controller.record(books, slice_.name if slice_ else None, "sending image", detail)
    return controller.watch(path.open("rb"), size, "Sending images"), size


def clear_images(controller: Controller, push: Push) -> None:
    """Each host decides, since it alone knows what its guests have. One that fails is asked at the next repair."""
    clear_blobs(controller)
    if not (holding := [host for host, observed in push.observed.items() if observed.images]):
        return
    with controller.store.reading() as books:
        line = " ".join(["clear_images", *digests_in_use(books)])
    push.fleet.run({host: Job(scripts.ordering(push.claim, push.fleet.access.hosts[host], [line])) for host in holding})
