"""A cut-set export of Isograph FaultTree+, whatever its file or sheet is called."""

from collections.abc import Iterator, Sequence

from elicitation.tables.formats.base import Format, Reader, Sheet, Source
from elicitation.tables.formats.grids import Grid
from elicitation.tables.rows.fields import slug
from elicitation.tables.rows.risk import Scenario

_KEY_HEADINGS = {"cut_set", "consequence_name"}


def _recognises(source: Source) -> bool:
    if not isinstance(source, Sheet):
        return False
    return any(_KEY_HEADINGS.issubset(map(slug, line)) for line in source.first_lines())


def _read(sheets: Sequence[Source]) -> Iterator[Grid]:
    """The scenarios table knows the export's headings as other spellings of its own."""
    for sheet in sheets:
        assert isinstance(sheet, Sheet)
        yield sheet.grid(Scenario.table)


FORMAT = Format(reader=Reader(_recognises, _read))
