"""One JSON object a line, on standard error."""

import json
import logging
import os
import queue
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime

_LINES_HELD = 10_000


class _JsonLines(logging.Handler):
    """If nobody reads the log, or its disk is full, lines are dropped: the service must not stop for it."""

    def __init__(self) -> None:
        super().__init__()
        self.lines: queue.Queue[str | None] = queue.Queue(_LINES_HELD)

    def emit(self, record: logging.LogRecord) -> None:
        entry = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "message": record.getMessage(),
            **getattr(record, "fields", {}),
        }
        if record.exc_info:
            entry["traceback"] = logging.Formatter().formatException(record.exc_info)
        with suppress(queue.Full):
            self.lines.put_nowait(json.dumps(entry) + "\n")

    def write_lines(self) -> None:
        while line := self.lines.get():
            with suppress(OSError):
                os.write(sys.stderr.fileno(), line.encode())


@contextmanager
def json_logs() -> Iterator[None]:
    handler = _JsonLines()
    writer = threading.Thread(target=handler.write_lines, name="log", daemon=True)
    writer.start()
    logging.getLogger().addHandler(handler)
    logging.getLogger("shoptwin").setLevel(logging.INFO)
    logging.captureWarnings(True)
    try:
        yield
    finally:
        logging.getLogger().removeHandler(handler)
        with suppress(queue.Full):
            handler.lines.put_nowait(None)
        writer.join(timeout=1)
