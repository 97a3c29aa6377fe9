"""How many connections one web process can hold on this platform."""

import sys
from contextlib import suppress

MAX_CONNECTIONS = 1000
# Windows has no poll(), and Python's select() there fails beyond 512 sockets.
MAX_CONNECTIONS_ON_WINDOWS = 500
MIN_CONNECTIONS = 10
# Its socket, and the static file being sent or the temporary file that holds a large request or reply.
FILES_PER_CONNECTION = 2
# For each thread's database connection (three files on SQLite), Redis, mail, templates, fonts and child processes.
RESERVED_FILES = 96


def connection_limit() -> int:
    """Raises the process's limit on open files as far as is needed and allowed, and returns what then fits."""
    if sys.platform == "win32":
        return MAX_CONNECTIONS_ON_WINDOWS
    files = _allow_files(RESERVED_FILES + FILES_PER_CONNECTION * MAX_CONNECTIONS)
    return max((files - RESERVED_FILES) // FILES_PER_CONNECTION, MIN_CONNECTIONS)


def _allow_files(wanted: int) -> int:
    """Returns how many of the wanted files may be open."""
    import resource  # absent on Windows

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if soft == resource.RLIM_INFINITY or soft >= wanted:
        return wanted
    if hard != resource.RLIM_INFINITY:
        wanted = min(wanted, hard)
    with suppress(ValueError, OSError):  # macOS can refuse less than the hard limit that it reports
        resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
        return wanted
    return soft
