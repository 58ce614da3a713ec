"""One line for each entry, on standard error: text for a person, or JSON for a collector."""

import json
import logging
import sys
from datetime import UTC, datetime

from slicectl.model.printable import printable
from slicectl.settings.server import LogFormat


class _Json(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        time = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds")
        entry = {"time": time, "level": record.levelname.lower(), "message": record.getMessage()}
        trace = {"traceback": self.formatException(record.exc_info)} if record.exc_info else {}
        return json.dumps(entry | getattr(record, "fields", {}) | trace)


class _Text(logging.Formatter):
    def formatMessage(self, record: logging.LogRecord) -> str:  # noqa: N802
        return printable(super().formatMessage(record))

    def format(self, record: logging.LogRecord) -> str:
        return printable(super().format(record), keep="\n")  # only a traceback has several lines


def start_logging(chosen: LogFormat | None) -> None:
    is_text = chosen is LogFormat.TEXT if chosen else sys.stderr.isatty()
    handler = logging.StreamHandler()
    handler.setFormatter(_Text("%(asctime)s %(message)s", "%Y-%m-%d %H:%M:%S %Z") if is_text else _Json())
    logging.basicConfig(level=logging.ERROR, handlers=[handler], force=True)
    logging.getLogger("slicectl").setLevel(logging.INFO)
    logging.getLogger("slicectl.requests").setLevel(logging.WARNING if is_text else logging.INFO)
