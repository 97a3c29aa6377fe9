"""Recognises a cut-set export of Isograph FaultTree+, whatever its file or sheet is called."""

import re
from collections.abc import Sequence
from typing import Any

from elicitation.tables.files import File
from elicitation.tables.problems import InputError
from elicitation.tables.rows.fields import slug
from elicitation.tables.rows.risk import Scenario

_HEADINGS = {"cut_set", "consequence_name"}
_HEADER_WITHIN = 50


def exported_table(source: File | Sequence[Sequence[Any]]) -> str | None:
    """The scenarios' table if a text file or a sheet has the export's two key headings, and otherwise None."""
    if isinstance(source, File):
        try:
            source = [re.split("[,;\t|]", line) for line in source.text()[:100_000].split("\n")]
        except InputError:
            return None
    found = any(set(map(slug, cells)) >= _HEADINGS for cells in source[:_HEADER_WITHIN])
    return Scenario.table if found else None
