"""When scheduled runs come, around both changes of the clocks."""

from datetime import UTC, datetime, timedelta
from functools import cache
from zoneinfo import ZoneInfo

from hypothesis import example, given, settings
from hypothesis import strategies as st

from slicectl.settings.reconfigure import Reconfigure

MINUTE, HOUR = timedelta(minutes=1), timedelta(hours=1)
# Among them are changes at midnight, of half an hour and of two hours, and a zone whose summer time is its standard.
ZONES = [
    "Europe/Athens",
    "Europe/Dublin",
    "America/New_York",
    "America/Santiago",
    "America/Havana",
    "America/St_Johns",
    "Australia/Lord_Howe",
    "Antarctica/Troll",
]


@cache
def changes(zone):
    hours = [datetime(2027, 1, 1, tzinfo=UTC) + count * HOUR for count in range(365 * 24)]
    offsets = [hour.astimezone(ZoneInfo(zone)).utcoffset() for hour in hours]
    return [hour for hour, before, after in zip(hours[1:], offsets, offsets[1:], strict=False) if before != after]


def minutes(after, before):
    """The whole ones, strictly between."""
    minute = after.replace(second=0, microsecond=0)
    while (minute := minute + MINUTE) < before:
        yield minute


clock = st.builds("{:02}:{:02}".format, st.sampled_from([22, 23, 0, 1, 2, 3, 4, 9]), st.sampled_from([0, 15, 30, 45]))
around_a_change = {
    "zone": st.sampled_from(ZONES),
    "change": st.sampled_from([0, 1]),
    "quiet": st.none() | st.lists(clock, min_size=2, max_size=2, unique=True).map("-".join),
    "lead": st.integers(0, 6 * 3600),
}


def runs(timing, change, lead):
    """Each with the one before, as the scheduler asks for them, until the change is well past."""
    moment = changes(timing.timezone)[change]
    last = moment - timedelta(seconds=lead)
    while last < moment + 3 * HOUR:
        following = timing.next_run(last, last)
        assert following > last
        assert not timing.is_quiet(following)
        yield last, following
        last = following


@settings(max_examples=150)
@given(every=st.sampled_from([10, 45, 60, 1440]), **around_a_change)
@example(every=10, zone="Europe/Athens", change=1, quiet="22:00-03:30", lead=3600)
def test_an_interval_waits_only_for_quiet_hours(every, zone, change, quiet, lead):
    timing = Reconfigure.model_validate({"every": f"{every}m", "timezone": zone, "quiet_hours": quiet})
    for last, following in runs(timing, change, lead):
        due = last + every * MINUTE
        assert following == due or (following > due and all(map(timing.is_quiet, [due, *minutes(due, following)])))


@settings(max_examples=150)
@given(
    at_minutes=st.sets(st.sampled_from([0, 15, 30, 59]), min_size=1),
    at_hours=st.just(set(range(24))) | st.sets(st.sampled_from([23, 0, 1, 2, 3, 4]), min_size=1),
    **around_a_change,
)
@example(at_minutes={15}, at_hours={3}, zone="Europe/Athens", change=1, quiet="22:00-03:30", lead=3600)
def test_a_crontab_line_misses_none_of_its_times(at_minutes, at_hours, zone, change, quiet, lead):
    line = " ".join(",".join(map(str, sorted(field))) for field in (at_minutes, at_hours)) + " * * *"
    timing = Reconfigure.model_validate({"cron": line, "timezone": zone, "quiet_hours": quiet})

    def is_named(moment):
        local = moment.astimezone(ZoneInfo(zone))
        return local.minute in at_minutes and local.hour in at_hours

    for last, following in runs(timing, change, lead):
        passed = list(minutes(last, following))
        due = next((minute for minute in passed if is_named(minute)), following)
        assert all(timing.is_quiet(minute) for minute in passed if minute >= due)
        is_near_change = abs(following - changes(zone)[change]) <= 2 * HOUR  # where a skipped time is made up for
        assert is_named(due) or is_near_change or timing.is_quiet(following - MINUTE)


def test_quiet_hours_that_never_end_do_not_hold_up_the_scheduler():
    now = datetime(2027, 1, 1, tzinfo=UTC)
    assert Reconfigure.model_validate({"quiet_hours": "0-24"}).next_run(now, now) > now + 23 * HOUR
