"""A study, a blank template or one table as a file, in the form that is asked for."""

import re
from collections.abc import Iterable

from elicitation.tables.files import File
from elicitation.tables.formats.cells import Lines, as_typed
from elicitation.tables.formats.csv_files import csv_bytes
from elicitation.tables.formats.own_tables import sheet_of
from elicitation.tables.formats.registry import WRITERS
from elicitation.tables.problems import InputError
from elicitation.tables.snapshot import Snapshot
from elicitation.text.wording import listing

__all__ = ["FORMATS", "TEMPLATE_FORMATS", "as_typed", "csv_bytes", "export", "sheet_of", "table_file", "template"]

_STUDY_WRITERS = {writer.form: writer.study for writer in WRITERS if writer.study}
_TEMPLATE_WRITERS = {writer.form: writer.template for writer in WRITERS if writer.template}
_TABLE_WRITERS = {writer.form: writer.table for writer in WRITERS if writer.table}

FORMATS = tuple(_STUDY_WRITERS)
# These are also the forms that hold a whole study.
TEMPLATE_FORMATS = tuple(_TEMPLATE_WRITERS)


def export(snapshot: Snapshot, form: str) -> File:
    """The study as a workbook (`xlsx`), a zip of CSV files (`zip`), or a zip of `.dtt` and `.rls` (`excalibur`).

    Reading a workbook or a zip of CSV files back gives the same snapshot.
    """
    if form not in _STUDY_WRITERS:
        raise _unknown_form(form, TEMPLATE_FORMATS)
    stem = re.sub(r"[\W_]+", "-", snapshot.study.title.lower())[:60].strip("-")
    return _STUDY_WRITERS[form](stem or "study", snapshot)


def template(form: str) -> File:
    """Every table with its headings and no rows. The workbook also explains the columns."""
    if form not in _TEMPLATE_WRITERS:
        raise _unknown_form(form, TEMPLATE_FORMATS)
    return _TEMPLATE_WRITERS[form]("riskpanel-template")


def table_file(name: str, table: str, form: str, lines: Lines) -> File:
    """One table on its own, as `csv` or `xlsx`. `name` is the file's, without a suffix."""
    if form not in _TABLE_WRITERS:
        raise _unknown_form(form, _TABLE_WRITERS)
    return _TABLE_WRITERS[form](name, table, lines)


def _unknown_form(form: str, advised: Iterable[str]) -> InputError:
    return InputError.of(f"“{form}” is not a form that this can be written in. Use {listing(list(advised), 'or')}.")
