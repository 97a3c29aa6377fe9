"""The log's format."""

import logging
import re

SECRET_PATH = re.compile(r"/(e|join|demo|shared|reset/[^/\s]+)/[^/\s']+")


class Redacting(logging.Formatter):
    """Keeps the secrets in personal links out of the log."""

    def format(self, record: logging.LogRecord) -> str:
        return SECRET_PATH.sub(r"/\1/…", super().format(record))
