"""The controller's clock, which tests set wrong. The machine's is never touched."""

import subprocess
from datetime import UTC, datetime, timedelta

from slicectl.service import controller
from slicectl.service.safeguards import clock

# libfaketime also bends timed waits, which then spin or fail. A real jump leaves them alone.
_SHIFT = """
#include <stdio.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

int clock_gettime(clockid_t clock, struct timespec *time) {
    int status = syscall(SYS_clock_gettime, clock, time);
    FILE *file = clock == CLOCK_REALTIME ? fopen(getenv("SHIFT_FILE"), "re") : NULL;
    long seconds;
    if (file && fscanf(file, "%ld", &seconds) == 1) time->tv_sec += seconds;
    if (file) fclose(file);
    return status;
}
"""


def wall_clock_shifted_by(file):
    """The environment of a process whose clock is ahead by the seconds that the file holds at each moment."""
    library = file.with_suffix(".so")
    subprocess.run(["cc", "-shared", "-fPIC", "-o", library, "-x", "c", "-"], input=_SHIFT, text=True, check=True)
    return {"LD_PRELOAD": str(library), "SHIFT_FILE": str(file)}


class Clock:
    """For commands that run within this process."""

    def __init__(self, monkeypatch):
        self.ahead, self._waited, self._boot = timedelta(), timedelta(), clock.boot()
        uptime = clock.uptime
        monkeypatch.setattr(controller, "_now", self.now)
        monkeypatch.setattr(clock, "uptime", lambda: uptime() + self._waited.total_seconds())
        monkeypatch.setattr(clock, "boot", lambda: self._boot)

    def now(self):
        return datetime.now(UTC) + self._waited + self.ahead

    def jump(self, **length):
        self.ahead += timedelta(**length)

    def wait(self, **length):
        """Time really passes, as far as the controller can tell."""
        self._waited += timedelta(**length)

    def reboot(self):
        self._boot += " again"
