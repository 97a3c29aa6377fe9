"""Open-PSA XML files, which together make one model. `elicitation.tables.openpsa` parses them."""

from collections.abc import Sequence

from elicitation.tables.formats.base import Format, Reader, Source
from elicitation.tables.formats.grids import Grid
from elicitation.tables.rows.trees import ModelFile

_SUFFIXES = (".xml",)


def _read(sources: Sequence[Source]) -> list[Grid]:
    files = [source.file for source in sources]
    rows = [(1, row.cells()) for row in ModelFile.of(files)]
    return [Grid(ModelFile.table, files[0].name, rows)]


FORMAT = Format(
    suffixes=_SUFFIXES,
    title_suffixes=_SUFFIXES,
    reader=Reader(lambda source: source.file.suffix in _SUFFIXES, _read, together=True),
)
