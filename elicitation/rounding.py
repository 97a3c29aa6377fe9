"""Keeps rounding error from deciding a result.

Processors differ in the last bits of a matrix product, an exponential or a logarithm. So two numbers that are equal
on paper come out in either order, and a difference that is zero on paper comes out as 1e-16 or -1e-16.

`size` is always that of the numbers from which a value was computed, since its error is in proportion to them.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

# Numbers this close, relative to their size, are equal. It is some thousands of times the error of one operation.
TIE = 1e-12

T = TypeVar("T")

_LAST_BITS_DECIDE = ContextVar("last_bits_decide", default=False)


@contextmanager
def letting_last_bits_decide() -> Iterator[None]:
    """For a report that 0.1.0 published, which must keep the order and the digits that its stored numbers gave."""
    token = _LAST_BITS_DECIDE.set(True)
    try:
        yield
    finally:
        _LAST_BITS_DECIDE.reset(token)


def zero_if_noise(values: ArrayLike, size: ArrayLike) -> NDArray[np.float64]:
    """The values, with 0 for any that is only what rounding left of terms that cancel."""
    values = np.asarray(values, dtype=float)
    return np.where(np.abs(values) < TIE * np.asarray(size), 0.0, values)


def merge_ties(values: ArrayLike, size: ArrayLike | None = None) -> NDArray[np.float64]:
    """A vector in which values that tie are exactly equal, to the lowest of them. By default each is its own size.

    Rounding to fewer digits would not do this: it parts two values that lie on either side of a half.
    """
    values = np.asarray(values, dtype=float)
    sizes = np.abs(values) if size is None else np.broadcast_to(size, values.shape)
    order = np.argsort(values, kind="stable")
    ascending = values[order]
    sizes = sizes[order]
    with np.errstate(invalid="ignore"):  # infinities have no gap between them, and each stays as it is
        gaps = ascending[1:] - ascending[:-1]
        ties_with_previous = gaps < TIE * np.maximum(sizes[1:], sizes[:-1])
    starts_group = np.ones(len(values), dtype=bool)
    starts_group[1:] = ~ties_with_previous
    lowest_of_group = ascending[starts_group]
    group_of_each = starts_group.cumsum() - 1
    merged = np.empty_like(values)
    merged[order] = lowest_of_group[group_of_each]
    return merged


def largest_first(values: ArrayLike, size: ArrayLike | None = None) -> list[int]:
    """The positions of the values in descending order. Those that tie stay in the order given."""
    return np.argsort(-merge_ties(values, size), kind="stable").tolist()


def smallest_first(values: ArrayLike, size: ArrayLike | None = None) -> list[int]:
    """The positions of the values in ascending order. Those that tie stay in the order given."""
    return np.argsort(merge_ties(values, size), kind="stable").tolist()


def ranked(items: Iterable[T], key: Callable[[T], float], size: float | None = None) -> list[T]:
    """The items in descending order of their keys. Those that tie stay in the order given."""
    if _LAST_BITS_DECIDE.get():
        return sorted(items, key=key, reverse=True)
    items = list(items)
    order = largest_first([key(item) for item in items], size)
    return [items[position] for position in order]


def twelve_digits(value: float) -> float:
    """Gives back a short number such as 2.25 from exp(ln 2.25), before it meets a threshold or is rounded further."""
    return value if _LAST_BITS_DECIDE.get() else float(f"{value:.12g}")


def to_eight_places(value: float) -> float:
    """For a figure that an iteration found, and so has more error than one operation's, before it is ranked."""
    return value if _LAST_BITS_DECIDE.get() else round(value, 8)
