"""Packing and unpacking zips, within a limit on their size."""

import io
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from pathlib import PurePosixPath

from elicitation.tables.problems import InputError

MB = 1_000_000
LARGEST_UNPACKED = 500 * MB
# What `zipfile` raises for a damaged, encrypted or unusual archive.
_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, OSError, RuntimeError, ValueError)


class Archive:
    """A zip that a user gave. Opening one raises InputError if it is damaged or would unpack too far."""

    def __init__(self, name: str, content: bytes) -> None:
        self._name = name
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(content))
        except _ZIP_ERRORS:
            raise self._damaged() from None
        self.unpacked_size = sum(entry.file_size for entry in self._zip.infolist())
        if self.unpacked_size > LARGEST_UNPACKED:
            message = f"This unpacks to {self.unpacked_size // MB:,} MB, and the limit is {LARGEST_UNPACKED // MB} MB."
            raise InputError.of(message, file=name)

    def members(self, suffixes: tuple[str, ...]) -> Iterator[tuple[str, bytes]]:
        """Each file's name and content. One with another suffix is left packed, and comes with no content."""
        for entry in self._zip.infolist():
            if entry.is_dir() or is_litter(entry.filename):
                continue
            wanted = entry.filename.lower().endswith(suffixes)
            try:
                content = self._zip.read(entry) if wanted else b""
            except _ZIP_ERRORS:
                raise self._damaged() from None
            yield entry.filename.replace("\\", "/"), content

    def _damaged(self) -> InputError:
        return InputError.of("This zip cannot be opened. It is damaged, has a password, or is no zip.", file=self._name)


def zip_bytes(contents: Mapping[str, bytes]) -> bytes:
    """A zip with a file for each name."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in contents.items():
            archive.writestr(name, content)
    return packed.getvalue()


def is_litter(name: str) -> bool:
    """Hidden files, macOS resource forks and the lock files of office programs."""
    path = PurePosixPath(name)
    return "__MACOSX" in path.parts or path.name.startswith((".", "~$"))
