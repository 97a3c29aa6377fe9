"""Every table of a study, by name. Each is stored, imported, exported and served by the API."""

from elicitation.tables.rows import JudgementRow, Row
from elicitation.tables.rows.masking import MASKING_TABLES
from elicitation.tables.rows.methods import METHODS
from elicitation.tables.rows.overrides import Override
from elicitation.tables.rows.panelists import PanelistRow

_SHARED_BY_ALL_METHODS: tuple[type[Row], ...] = (Override, *MASKING_TABLES)

SETUP: dict[str, type[Row]] = {kind.table: kind for method in METHODS for kind in method.setup}
SETUP |= {kind.table: kind for kind in _SHARED_BY_ALL_METHODS}
JUDGEMENTS: dict[str, type[JudgementRow]] = {kind.table: kind for method in METHODS for kind in method.judgements}
TABLES: dict[str, type[Row]] = {PanelistRow.table: PanelistRow, **SETUP, **JUDGEMENTS}
