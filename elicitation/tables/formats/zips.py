"""Zips. One that is read may hold files of any format; one that is written has a CSV file for each table."""

from collections.abc import Mapping, Sequence

from elicitation.tables.archives import Archive, zip_bytes
from elicitation.tables.files import File
from elicitation.tables.formats import own_tables
from elicitation.tables.formats.base import Format, Writer
from elicitation.tables.formats.cells import Lines
from elicitation.tables.formats.csv_files import csv_bytes
from elicitation.tables.rows.trees import ModelFile, model_files
from elicitation.tables.snapshot import Snapshot


def _write_study(stem: str, snapshot: Snapshot) -> File:
    sheets = own_tables.sheets_of(snapshot)
    # A zip can hold an Open-PSA model as the XML files that it came in.
    sheets.pop(ModelFile.table, None)
    return _zip(stem, sheets, model_files(snapshot.rows(ModelFile)))


def _write_template(stem: str) -> File:
    return _zip(stem, own_tables.blank_sheets())


def _zip(stem: str, sheets: Mapping[str, Lines], other_files: Sequence[File] = ()) -> File:
    contents = {f"{table}.csv": csv_bytes(lines) for table, lines in sheets.items()}
    for file in other_files:
        contents[file.name] = file.content
    return File(f"{stem}.zip", zip_bytes(contents))


FORMAT = Format(
    suffixes=(".zip",),
    title_suffixes=(".zip",),
    archive=lambda file: Archive(file.name, file.content),
    writer=Writer("zip", study=_write_study, template=_write_template),
)
