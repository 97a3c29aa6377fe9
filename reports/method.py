"""What a report needs to know of a method."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from assessment.engine import Results
from elicitation.tables import Snapshot
from elicitation.tables.rows import MethodTables
from reports.blocks import Point, Table
from reports.panel.topic import PanelTopic
from reports.topic import Topic


@dataclass(frozen=True)
class MethodReport:
    tables: MethodTables
    # What the method found in a run. Empty, if it had no part in it.
    topics: Callable[[Snapshot, Results], Sequence[Topic]]
    # For the appendix: the method in brief, for each section of the results that it fills.
    descriptions: Mapping[str, Point]
    # For the appendix: the scales that its panelists answer on. Methods may share a table, which is then given once.
    scales: Sequence[Table] = ()
    # For the appendix: words to put before a setting's title, where that says too little outside its form.
    setting_prefixes: Mapping[str, str] = field(default_factory=dict)
    # Topics that build on the result of the verdict. They come before all others, and the first leads the report.
    on_lead_result: Callable[[Results, PanelTopic], Sequence[Topic]] | None = None
