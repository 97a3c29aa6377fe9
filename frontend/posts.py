"""For posts that have no Django form to read them and to show their problems, such as those of a button."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.contrib import messages
from django.http import HttpRequest

from elicitation.tables import InputError

_PROBLEMS_FLASHED = 5
# Well inside what a database's integer can hold.
_MAX_DIGITS = 15


def whole_number(text: str) -> int:
    """An id or a count that a page sent back. Anything else is 0, which matches nothing."""
    if text.isascii() and text.isdigit() and len(text) <= _MAX_DIGITS:
        return int(text)
    return 0


@contextmanager
def flashing_problems(request: HttpRequest) -> Iterator[None]:
    """Bad input inside the block ends it, and shows as messages on the next page."""
    try:
        yield
    except InputError as error:
        for problem in error.problems[:_PROBLEMS_FLASHED]:
            messages.error(request, str(problem) if problem.row else problem.message)
