"""The controller's clock, which tests set wrong. The machine's is never touched."""

from datetime import UTC, datetime, timedelta

from slicectl.service import controller
from slicectl.service.safeguards import clock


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
