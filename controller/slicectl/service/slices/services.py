"""A slice's install and execute services: fetching their files, and hearing how they went."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from multiprocessing.pool import ThreadPool

from slicectl.deploy.guests import downloads
from slicectl.deploy.guests.services import ASKING, download_name, read_reports
from slicectl.deploy.guests.shell import reaching
from slicectl.model.access import Access
from slicectl.model.errors import Failure
from slicectl.model.slice import RUNNING, Report, Slice
from slicectl.service.controller import Controller
from slicectl.service.slices.guests import whereabouts
from slicectl.store.books import Books

_AT_ONCE = 16
_SECONDS = 10
_MOST_BYTES = 2**20


def fetch_all(slice_: Slice, access: Access) -> Iterator[tuple[str, bytes | Failure]]:
    room = downloads.MAX_BYTES
    for url in dict.fromkeys(url for node in slice_.request.nodes for url in node.urls()):
        try:
            data = downloads.fetch(url, access, room)
        except Failure as failure:
            yield url, failure
        else:
            room -= len(data)
            yield url, data


def keep_downloads(books: Books, slice_: Slice, fetched: Mapping[str, bytes | Failure]) -> Slice:
    """Stores the files. The slice then says which could not be fetched, and must be saved."""
    for url, data in fetched.items():
        if isinstance(data, bytes):
            books.add_download(slice_.serial, download_name(url), data)
    return replace(
        slice_, downloads={url: "" if isinstance(data, bytes) else str(data) for url, data in fetched.items()}
    )


def collect_reports(controller: Controller, slice_: Slice) -> Slice:
    """Asks the guests whose services have not ended. For one that does not answer, the last report stands."""
    if not (nodes := slice_.busy_nodes()):
        return slice_

    def ask(node: str) -> dict[int, Report] | None:
        try:
            with reaching(places[node], ["sh", "-c", ASKING]) as (connection, line):
                result = connection.run(line, "", _SECONDS, _MOST_BYTES)
        except Failure:
            return None
        return None if result.status else read_reports(result.out)

    places = {node: whereabouts(controller, slice_, node) for node in nodes}
    with ThreadPool(min(_AT_ONCE, len(nodes))) as pool:
        answers = dict(zip(nodes, pool.map(ask, nodes, 1), strict=True))
    with controller.store.writing() as books:
        stored = books.slice(slice_.serial)
        if stored.reports != slice_.reports or stored.state not in RUNNING:
            return stored
        reports = dict(stored.reports)
        for node, answer in ((node, answer) for node, answer in answers.items() if answer is not None):
            services, before = stored.request.node[node].services, reports.get(node, {})
            reports[node] = {number: report for number, report in answer.items() if number < len(services)}
            for number, report in reports[node].items():
                if report.state == "failed" and not before.get(number, Report()).is_final:
                    what = f'{services[number].action} "{services[number].what[:200]}"'
                    controller.record(books, stored.name, "service failed", f"{node}: {what}, status {report.status}")
        return books.save(replace(stored, reports=reports))


def collect_all_reports(controller: Controller) -> None:
    with controller.store.reading() as books:
        running = books.slices(RUNNING)
    for slice_ in running:
        collect_reports(controller, slice_)
