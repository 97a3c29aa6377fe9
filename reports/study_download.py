"""A report's inputs as a zip of CSV files. It is written from the run's stored cells, so its hash comes out again."""

import io
import json
import zipfile
from collections.abc import Sequence

from elicitation.tables.formats.writer import csv_bytes
from elicitation.tables.rows.trees import ModelFile, model_files
from reports.model.parts import StudyLayout


class StudyDownload:
    def __init__(self, snapshot_json: str) -> None:
        self._tables = json.loads(snapshot_json)

    @property
    def has_realizations(self) -> bool:
        return any("realization" in question for question in self._tables.get("questions", []))

    def write(self, layout: StudyLayout, with_realizations: bool, notices: Sequence[str]) -> bytes:
        """The zip. Without realizations it hides the true values of calibration questions, and its hash differs."""
        settings = [[name, self._tables["study"][name]] for name in layout.settings]
        files = {"study.csv": csv_bytes([["key", "value"], *settings])}
        for table, columns in layout.columns.items():
            files |= self._files_of(table, columns, with_realizations)
        if notices:
            # Not .txt, which the reader of studies would try as a table.
            files["NOTICE.md"] = "\n\n".join(notices).encode()
        return _zipped(files)

    def _files_of(self, table: str, columns: Sequence[str], with_realizations: bool) -> dict[str, bytes]:
        """A table is one CSV file, except that a model's files come out as they were uploaded."""
        rows = self._tables[table]
        if table == ModelFile.table:
            return {file.name: file.content for file in model_files([ModelFile.parse(row) for row in rows])}
        if table == "questions" and not with_realizations:
            rows = [row | {"realization": None} for row in rows]
        lines = [[row.get(column) for column in columns] for row in rows]
        return {f"{table}.csv": csv_bytes([list(columns), *lines])}


def _zipped(files: dict[str, bytes]) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return content.getvalue()
