"""Opening users' files: folders, archives, text encodings and workbooks."""

import codecs
import io
import pickle
import subprocess
import sys
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any

from elicitation.tables import workbook_process
from elicitation.tables.problems import InputError

MB = 1_000_000
LARGEST_UPLOAD = 50 * MB
LARGEST_UNPACKED = 500 * MB
TEXT_TABLES = (".csv", ".tsv", ".txt")
WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
READABLE = (*TEXT_TABLES, *WORKBOOKS, ".zip", ".dtt", ".rls", ".xml")
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, OSError, RuntimeError, ValueError)


@dataclass(frozen=True)
class File:
    name: str
    content: bytes

    @property
    def stem(self) -> str:
        return PurePosixPath(self.name).stem

    @property
    def suffix(self) -> str:
        return PurePosixPath(self.name).suffix.lower()

    def text(self) -> str:
        """Decode by byte-order mark, then as UTF-8, then as Windows-1252. Guessing libraries misread short files."""
        marked = [encoding for mark, encoding in _MARKS.items() if self.content.startswith(mark)]
        start = self.content[:200]
        if not marked and start.count(0) > len(start) / 4:
            marked = ["utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"]
        for encoding in marked[:1] or ["utf-8", "cp1252"]:
            try:
                text = self.content.decode(encoding).rstrip("\x1a\0")  # DOS programs end a file with Ctrl-Z
            except UnicodeDecodeError:
                continue
            if "\0" not in text:
                return text.lstrip("\ufeff").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
        raise InputError.of(
            "This is not text in UTF-8, UTF-16 or Windows-1252. Save it again as CSV UTF-8.", file=self.name
        )

    @property
    def is_legacy_text(self) -> bool:
        """Neither marked nor UTF-8, so reading it as Windows-1252 is a guess."""
        return (
            not self.content.startswith(tuple(_MARKS))
            and self.content.decode(errors="replace").encode() != self.content
        )

    def sheets(self) -> dict[str, list[list[Any]]]:
        if zipfile.is_zipfile(io.BytesIO(self.content)):
            self._archive()
        command = [sys.executable, "-P", workbook_process.__file__]
        try:
            done = subprocess.run(command, input=self.content, capture_output=True, timeout=120)
        except subprocess.TimeoutExpired:
            raise InputError.of(
                "This workbook takes too long to read. Save its sheets as CSV.", file=self.name
            ) from None
        if done.returncode == workbook_process.UNREADABLE:
            raise InputError.of(
                "This workbook cannot be opened. It is damaged, has a password, or is not a workbook. "
                "Open it in your spreadsheet program and save it again as .xlsx.",
                file=self.name,
            )
        if done.returncode:
            raise InputError.of(
                f"This workbook spans too many cells; the limit is {workbook_process.MAX_CELLS:,}. "
                "Delete any stray cells far below or to the right of its tables.",
                file=self.name,
            )
        return pickle.loads(done.stdout)

    def members(self) -> list["File"]:
        archive = self._archive()
        entries = [entry for entry in archive.infolist() if not entry.is_dir() and not _is_litter(entry.filename)]
        try:
            return [
                File(
                    entry.filename.replace("\\", "/"),
                    archive.read(entry) if entry.filename.lower().endswith(READABLE) else b"",
                )
                for entry in entries
            ]
        except _ZIP_ERRORS:
            raise self._bad_archive() from None

    @property
    def unpacked_size(self) -> int:
        return sum(entry.file_size for entry in self._archive().infolist())

    def _archive(self) -> zipfile.ZipFile:
        try:
            archive = zipfile.ZipFile(io.BytesIO(self.content))
        except _ZIP_ERRORS:
            raise self._bad_archive() from None
        size = sum(entry.file_size for entry in archive.infolist())
        if size > LARGEST_UNPACKED:
            raise InputError.of(
                f"This unpacks to {size // MB:,} MB, and the limit is {LARGEST_UNPACKED // MB} MB.", file=self.name
            )
        return archive

    def _bad_archive(self) -> InputError:
        return InputError.of("This zip cannot be opened. It is damaged, has a password, or is no zip.", file=self.name)


def check_size(size: int) -> None:
    if size > LARGEST_UPLOAD:
        raise InputError.of(f"The files hold {size / MB:,.1f} MB, and the limit is {LARGEST_UPLOAD // MB} MB.")


def files_at(paths: Iterable[Path]) -> list[File]:
    """The named files, the files in the named folders, and the `.rls` beside each `.dtt`."""
    try:
        found = list({file.resolve(): file for path in paths for file in _files_of(path)}.values())
        readable = {path for path in found if path.suffix.lower() in READABLE}
        check_size(sum(path.stat().st_size for path in readable))
        return [File(path.name, path.read_bytes() if path in readable else b"") for path in found]
    except OSError as error:
        raise InputError.of(f"This cannot be read: {error.strerror}.", file=str(error.filename)) from None


def _files_of(path: Path) -> Iterator[Path]:
    path.stat()
    if path.is_dir():
        yield from sorted(entry for entry in path.iterdir() if entry.is_file() and not _is_litter(entry.name))
        return
    yield path
    if path.suffix.lower() == ".dtt":
        yield from (entry for entry in path.parent.iterdir() if entry.name.lower() == f"{path.stem}.rls".lower())


def _is_litter(name: str) -> bool:
    """Hidden files, macOS resource forks and the lock files of office programs."""
    path = PurePosixPath(name)
    return "__MACOSX" in path.parts or path.name.startswith((".", "~$"))
