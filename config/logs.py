import logging
import re

_LINK = re.compile(r"/(e|join|demo|shared|reset)/[^/\s]+")


class Redacting(logging.Formatter):
    """Keeps the secrets in personal links out of the log."""

    def format(self, record: logging.LogRecord) -> str:
        return _LINK.sub(r"/\1/…", super().format(record))
