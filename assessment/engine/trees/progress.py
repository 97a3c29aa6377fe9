"""Reporting the progress of one stage as a part of the whole."""

from collections.abc import Callable

from assessment.engine.job import Progress


def part_of(progress: Progress, start: float, end: float) -> Progress:
    """For a stage that takes the whole from the share `start` to the share `end`."""
    return lambda share, step: progress(start + share * (end - start), step)


def block_progress(progress: Progress | None, step: str, first: int, size: int, total: int) -> Callable[[float], None]:
    """For a block of `size` items out of `total`, of which `first` came before it."""

    def report(share: float) -> None:
        if progress:
            progress((first + share * size) / total, step)

    return report
