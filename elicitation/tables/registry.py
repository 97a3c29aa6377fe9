"""Every table of a study, by name. Each is stored, imported, exported and served by the API."""

from collections.abc import Iterable
from itertools import chain

from elicitation.tables.rows import JudgementRow, R, Row
from elicitation.tables.rows.adopted_fits import AdoptedFit
from elicitation.tables.rows.masking import MASKING_TABLES
from elicitation.tables.rows.methods import METHODS
from elicitation.tables.rows.overrides import Override
from elicitation.tables.rows.panelists import PanelistRow


def _by_name(kinds: Iterable[type[R]]) -> dict[str, type[R]]:
    return {kind.table: kind for kind in kinds}


_SETUP_OF_METHODS = _by_name(chain.from_iterable(method.setup for method in METHODS))
_SHARED_BY_ALL_METHODS: tuple[type[Row], ...] = (Override, AdoptedFit, *MASKING_TABLES)

SETUP: dict[str, type[Row]] = _SETUP_OF_METHODS | _by_name(_SHARED_BY_ALL_METHODS)
JUDGEMENTS: dict[str, type[JudgementRow]] = _by_name(chain.from_iterable(method.judgements for method in METHODS))
TABLES: dict[str, type[Row]] = {PanelistRow.table: PanelistRow, **SETUP, **JUDGEMENTS}
