"""How a service says that something is missing, without knowing of HTTP."""

from typing import TypeVar

T = TypeVar("T")


class NotFoundError(LookupError):
    """What a service was asked to act on is not there, or no longer. Pages and the API answer it with 404."""


def or_not_found(found: T | None) -> T:
    """The result of a look-up. Raises NotFoundError if it is None."""
    if found is None:
        raise NotFoundError
    return found
