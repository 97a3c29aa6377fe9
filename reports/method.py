"""What a report needs to know of a method."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from assessment.engine import Results
from elicitation.tables import Snapshot
from elicitation.tables.rows import MethodTables
from reports.blocks import Point
from reports.topic import Topic


@dataclass(frozen=True)
class MethodReport:
    tables: MethodTables
    # What the method found in a run. None, if it had no part in it.
    topics: Callable[[Snapshot, Results], Sequence[Topic]]
    # For the appendix: the method in brief, for each section of the results that it fills.
    descriptions: Mapping[str, Point]
