"""How far another seed could move a simulated result."""

from assessment.engine.panel import Summary
from elicitation.text.wording import rounded
from reports.blocks import Section, Table, titled
from reports.panel.reading import PanelReading

_NOTE = (
    "Each is two standard errors, so about 19 seeds in 20 come that close to the figure that endless sampling would "
    "give. A figure is shown only down to the place of its standard error."
)


def section(read: PanelReading) -> Section | None:
    """None if nothing was simulated."""
    lines = [line for line in read.pools() + read.people() if line.summary.sampling_error]
    if not lines:
        return None
    head = ["Who", f"{read.level} from", "Median", f"{read.level} to", "Mean"]
    if read.panel.target is not None:
        head.append("Above target")
    rows = [[line.label, *_errors(read, line.summary)] for line in lines]
    return Section("precision", "Sampling error", [Table(titled("Sampling errors", read.unit), head, rows, note=_NOTE)])


def _errors(read: PanelReading, summary: Summary) -> list[str]:
    error = summary.sampling_error
    assert error
    low, high = read.end_keys
    cells = [_plus_or_minus(getattr(error, key)) for key in (low, "p50", high)]
    cells.append("Exact" if error.mean == 0 else _plus_or_minus(error.mean))
    if error.above_target is not None:
        points = max(100 * error.above_target, 0.01)
        cells.append(f"±{rounded(points, 1)} points")
    return cells


def _plus_or_minus(error: float | None) -> str:
    return "Unknown" if error is None else f"±{rounded(error, 1)}"
