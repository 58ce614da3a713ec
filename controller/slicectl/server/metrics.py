"""What Prometheus is told."""

from collections.abc import Iterator

from prometheus_client import CollectorRegistry, Histogram, ProcessCollector
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from slicectl.model.plan import PlanState, Trouble
from slicectl.model.slice import State
from slicectl.model.usage import utilisation
from slicectl.service.background.scheduler import Scheduler
from slicectl.service.controller import Controller, out_of_service
from slicectl.service.safeguards.clock import reasons_to_hold


class Metrics(Collector):
    def __init__(self, controller: Controller, scheduler: Scheduler) -> None:
        self._controller, self._scheduler = controller, scheduler
        self.registry = CollectorRegistry()
        self.registry.register(self)
        ProcessCollector(registry=self.registry)
        labels = ["method", "route", "status"]
        self._calls = Histogram("slicectl_request_seconds", "Calls, by their time.", labels, registry=self.registry)

    def observe(self, method: str, route: str, status: int, seconds: float) -> None:
        self._calls.labels(method, route, status).observe(seconds)

    def collect(self) -> Iterator[Metric]:
        controller = self._controller
        with controller.store.reading() as books:
            counts, inventory, used = books.counts(), books.inventory(), books.used(controller.now())
            out, proposed = list(out_of_service(controller, books).values()), books.plans([PlanState.PROPOSED])
        slices = GaugeMetricFamily("slicectl_slices", "Slices, by state.", labels=["state"])
        for state in State:
            slices.add_metric([state], counts.get(state, 0))
        shares = GaugeMetricFamily("slicectl_utilisation", "Booked over total.", labels=["component", "resource"])
        for resource, share in utilisation(inventory.substrate, used).items() if inventory else ():
            shares.add_metric(resource, share)
        troubles = GaugeMetricFamily("slicectl_out_of_service", "Hosts and links.", labels=["trouble"])
        for trouble in Trouble:
            troubles.add_metric([trouble], out.count(trouble))
        labels = ["task", "job", "outcome"]  # Prometheus has a `job` of its own, and renames ours to `exported_job`
        runs = CounterMetricFamily("slicectl_job_runs", "Of this controller's scheduler.", labels=labels)
        for (task, outcome), count in self._scheduler.runs.copy().items():
            runs.add_metric([task, task, outcome], count)
        yield GaugeMetricFamily(
            "slicectl_holding_off",
            "1 while the clock has jumped or the books do not lead.",
            bool(reasons_to_hold(controller)),
        )
        yield from (slices, shares, troubles, runs)
        yield GaugeMetricFamily("slicectl_proposed_plans", "Plans that await review.", len(proposed))
        yield GaugeMetricFamily("slicectl_scheduler", "1 where the scheduler runs.", int(self._scheduler.leads))
