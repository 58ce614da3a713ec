"""The jobs that `serve` runs, on the one controller that holds the scheduler's lock."""

import logging
import threading
import time
from collections import Counter
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from functools import partial
from typing import Self

from apscheduler.schedulers.background import BackgroundScheduler
from apscheduler.triggers.base import BaseTrigger

from slicectl.inputs.uptime import uptime
from slicectl.model.errors import Conflict, SlicectlError
from slicectl.model.slice import ON_HOSTS
from slicectl.service.background import webhook
from slicectl.service.controller import Controller
from slicectl.service.converge.loop import reconcile_everything, reconcile_idle
from slicectl.service.reconfiguration import triggers
from slicectl.service.safeguards.clock import reasons_to_hold
from slicectl.service.safeguards.leadership import why_not_leading
from slicectl.service.slices.leases import end_leases
from slicectl.service.slices.services import collect_all_reports
from slicectl.service.slices.start import start_what_is_due
from slicectl.settings.reconfigure import Mode

log = logging.getLogger(__name__)

Job = Callable[[Controller], None]

_POLL_SECONDS = 1.0
_STEP_SECONDS = 2.0


def finish_what_is_owed(controller: Controller) -> None:
    """Ends leases, and completes whatever an unreachable host or a killed command left half done."""
    end_leases(controller)
    with controller.store.reading() as books:
        owed = [each.serial for each in books.slices(ON_HOSTS) if each.is_owed_work]
    reconcile_idle(controller, owed)


class _Timetable(BaseTrigger):  # type: ignore[misc]
    """It counts from now, so that the runs which a jump of the clock has skipped are not gone through one by one."""

    def __init__(self, first: Callable[[], datetime], after: Callable[[datetime], datetime]) -> None:
        self.first, self._after = first, after

    def get_next_fire_time(self, previous: datetime | None, now: datetime) -> datetime:
        return self.first() if previous is None else self._after(max(previous, now))


class Scheduler:
    """Stands by until the lock is free. On leaving, it waits for the jobs that have begun."""

    def __init__(self, controller: Controller, stopping: threading.Event) -> None:
        self._controller, self._stopping = controller, stopping
        self._thread = threading.Thread(target=self._contend, name="scheduler")
        self.leads = False
        self.runs: Counter[tuple[str, str]] = Counter()  # by job and outcome

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stopping.set()
        self._thread.join()

    def _contend(self) -> None:
        told = ""
        while not self._stopping.is_set():
            try:
                with self._controller.store.lock("scheduler", "Another controller runs the scheduler. Standing by."):
                    told = ""
                    self._lead()
            except (SlicectlError, OSError) as error:
                if told != (told := str(error)):
                    log.log(logging.INFO if isinstance(error, Conflict) else logging.WARNING, "%s", error)
            self._stopping.wait(_POLL_SECONDS)

    def _lead(self) -> None:
        holds_lock = self._controller.store.backend.lock_check()
        jobs = self._jobs(self._controller.unattended(holds_lock))
        log.info("This controller runs the scheduler.")
        for reason in reasons_to_hold(self._controller):
            log.warning("%s", reason)
        self.leads = True
        jobs.start()
        try:
            origin = self._clock_origin()
            while not self._stopping.wait(_POLL_SECONDS):
                holds_lock()
                earlier, origin = origin, self._clock_origin()
                if abs(origin - earlier) > _STEP_SECONDS:
                    for job in jobs.get_jobs():  # or they would wait for times that the clock has left
                        job.modify(next_run_time=job.trigger.first())
        finally:
            self.leads = False
            jobs.shutdown()

    def _clock_origin(self) -> float:
        return self._controller.now().timestamp() - (uptime() or time.monotonic())

    def _jobs(self, controller: Controller) -> BackgroundScheduler:
        config = controller.config
        # Without misfire_grace_time=None, a run that starts late would be dropped.
        jobs = BackgroundScheduler(timezone=UTC, job_defaults={"coalesce": True, "misfire_grace_time": None})

        def add(job: Job, interval: timedelta) -> None:
            jobs.add_job(self._run, _Timetable(controller.now, lambda last: last + interval), (job, controller))

        add(finish_what_is_owed, config.leases.check_every)
        add(start_what_is_due, config.leases.check_every)
        add(reconcile_everything, config.repair.every)
        add(collect_all_reports, config.repair.every)
        if config.webhook.url:
            add(webhook.deliver, config.leases.check_every)
        if config.reconfigure.mode is not Mode.OFF:
            add(triggers.on_failure, config.leases.check_every)
            timetable = _Timetable(
                partial(triggers.next_scheduled, controller), lambda last: config.reconfigure.next_run(last, last)
            )
            jobs.add_job(self._run, timetable, (triggers.on_schedule, controller))
        return jobs

    def _run(self, job: Job, controller: Controller) -> None:
        outcome = "failed"
        try:
            controller.right_to_push()()
            with controller.store.reading() as books:
                has_work = job is webhook.deliver or (books.inventory() is not None and not why_not_leading(books))
            if has_work:
                job(controller)
            outcome = "done"
        except SlicectlError as error:
            log.warning("%s", error, extra={"fields": {"job": job.__name__}})
        finally:
            self.runs[job.__name__, outcome] += 1
