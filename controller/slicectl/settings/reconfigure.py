"""The `reconfigure` section of config.yaml: when runs happen, and what they aim at."""

import re
from datetime import UTC, datetime, time, timedelta, tzinfo
from enum import StrEnum
from typing import Annotated, Any, Self
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, model_validator

from slicectl.inputs.settings import Count, Duration, LowerCase, Number, Section, Share, read_with
from slicectl.lazy import deferred
from slicectl.model.units import format_duration
from slicectl.reconfigure.terms import Aim, Policy

_or_trigger = deferred("apscheduler.triggers.combining:OrTrigger")
_plain_trigger = deferred("apscheduler.triggers.cron:CronTrigger")

_DAYS = ("sun", "mon", "tue", "wed", "thu", "fri", "sat", "sun")
_SECOND, _MINUTE = timedelta(seconds=1), timedelta(minutes=1)
_LARGEST_CHANGE = timedelta(hours=2)  # of any zone's clocks, for summer time
_LONGEST_QUIET = timedelta(days=3)  # which only quiet hours that last all day reach


class Mode(StrEnum):
    OFF = "off"
    PROPOSE = "propose"
    AUTOMATIC = "automatic"


def _zone(name: str) -> tzinfo:
    try:
        return UTC if name.upper() == "UTC" else ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise ValueError(f'"{name}" is not a time zone such as Europe/Athens') from None


def _hours(text: str) -> tuple[time, time]:
    found = re.fullmatch(r"(\d\d?)(?::([0-5]\d))?\s*(?:-|\u2013|to)\s*(\d\d?)(?::([0-5]\d))?", text.strip())
    if not found or max(int(found[1]), int(found[3])) > 24:
        raise ValueError(f'"{text}" is not a span of the day such as 09:00-17:00')
    start, end = (time(int(found[group]) % 24, int(found[group + 1] or 0)) for group in (1, 3))
    return start, end


def _weekdays(field: str) -> str:
    """In a crontab Sunday is 0 or 7, while APScheduler counts from Monday. So days go by name."""
    days: list[str] = []
    for part in re.sub("|".join(_DAYS), lambda day: str(_DAYS.index(day[0])), field.lower()).split(","):
        if not (found := re.fullmatch(r"(?:\*|([0-7])(?:-([0-7]))?)(?:/([1-7]))?", part)):
            raise ValueError(f'"{field}" is not a day of the week')
        first, last = (int(found[1]), int(found[2] or found[1])) if found[1] else (0, 6)
        days += _DAYS[first : (7 if last < first and not last else last) + 1 : int(found[3] or 1)]
    if not days:
        raise ValueError(f'"{field}" names no day')
    return ",".join(dict.fromkeys(days))


def _cron_trigger(text: str) -> Any:
    """For a clock that never changes: across a change APScheduler skips runs."""
    if len(fields := text.split()) != 5:
        raise ValueError(f'"{text}" does not have the five fields of a crontab line')
    minute, hour, day, month, weekday = fields
    # Where a crontab restricts both kinds of day, either will do.
    days = [(day, weekday)] if "*" in (day[0], weekday[0]) else [(day, "*"), ("*", weekday)]
    return _or_trigger(
        [_plain_trigger(None, month, d, None, _weekdays(w), hour, minute, timezone=UTC) for d, w in days]
    )


def _next_in_crontab(text: str, zone: tzinfo, after: datetime) -> datetime:
    """A time that the clocks repeat comes twice. One that they skip comes as if they had not changed yet."""
    trigger, moments = _cron_trigger(text), list[datetime]()
    shown = after.astimezone(zone).replace(tzinfo=UTC) - _LARGEST_CHANGE
    while not moments or shown <= min(moments).astimezone(zone).replace(tzinfo=UTC) + _LARGEST_CHANGE:
        shown = trigger.get_next_fire_time(None, shown + _SECOND)
        first, second = (shown.replace(tzinfo=zone, fold=fold).astimezone(UTC) for fold in (0, 1))
        moments += [moment for moment in (first, max(first, second)) if moment > after]
    return min(moments)


def _checked_cron(text: str) -> str:
    if _cron_trigger(text).get_next_fire_time(None, datetime.now(UTC)) is None:
        raise ValueError(f'"{text}" never comes')
    return text


class Reconfigure(Section):
    mode: Annotated[Mode, LowerCase] = Mode.PROPOSE
    every: Duration = timedelta(minutes=10)
    cron: Annotated[str, AfterValidator(_checked_cron)] | None = None
    timezone: Annotated[str, AfterValidator(lambda name: _zone(name) and name)] = "UTC"
    quiet_hours: Annotated[tuple[time, time], read_with(_hours)] | None = None
    on_refusal: bool = True
    grace: Duration = timedelta(minutes=10)
    policy: Annotated[Aim, LowerCase] = Policy.aim
    threshold: Share = Policy.host_threshold
    host_threshold: Share | None = None
    link_threshold: Share | None = None
    max_moves: Count = Policy.max_moves
    migration_cost: Number = Policy.migration_cost
    disruption_cost: Number = Policy.disruption_cost
    rest: Duration = timedelta(seconds=Policy.rest)
    ends_soon: Duration = timedelta(seconds=Policy.ends_soon)
    payback: Duration = timedelta(seconds=Policy.payback)

    @model_validator(mode="after")
    def _one_schedule(self) -> Self:
        if self.cron and "every" in self.model_fields_set:
            raise ValueError("give every or cron, not both")
        return self

    def planning(self) -> Policy:
        times = (each.total_seconds() for each in (self.rest, self.ends_soon, self.payback))
        hosts, links = (self.threshold if own is None else own for own in (self.host_threshold, self.link_threshold))
        return Policy(self.policy, hosts, links, self.max_moves, self.migration_cost, self.disruption_cost, *times)

    def in_words(self) -> str:
        return f'at "{self.cron}" ({self.timezone})' if self.cron else f"every {format_duration(self.every)}"

    def is_quiet(self, now: datetime) -> bool:
        if self.quiet_hours is None:
            return False
        (start, end), clock = self.quiet_hours, now.astimezone(_zone(self.timezone)).time()
        return start <= clock < end if start < end else clock >= start or clock < end

    def _after_quiet(self, due: datetime) -> datetime:
        """Steps through real time, since a time of day may come twice or not at all when the clocks change."""
        latest = due + _LONGEST_QUIET
        while self.is_quiet(due) and due < latest:
            due = due.replace(second=0, microsecond=0) + _MINUTE
        return due

    def next_run(self, last: datetime | None, now: datetime) -> datetime:
        """A run that was missed is made up for, once. One that falls in quiet hours waits for their end."""
        if not self.cron:
            return self._after_quiet(max(now, last + self.every) if last else now)
        return self._after_quiet(max(now, _next_in_crontab(self.cron, _zone(self.timezone), last or now)))
