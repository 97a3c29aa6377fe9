"""A file that a user gave or will download, and the decoding of its text."""

import codecs
from dataclasses import dataclass
from pathlib import PurePosixPath

from elicitation.tables.archives import MB, Archive
from elicitation.tables.problems import InputError

LARGEST_UPLOAD = 50 * MB
# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


@dataclass(frozen=True)
class File:
    """A file in memory. Its name may hold the folders that it had in a zip."""

    name: str
    content: bytes

    @property
    def stem(self) -> str:
        return PurePosixPath(self.name).stem

    @property
    def suffix(self) -> str:
        """In lower case, with its dot."""
        return PurePosixPath(self.name).suffix.lower()

    def text(self) -> str:
        """The decoded content, with every line end as a newline. Raises InputError if it is not text."""
        for encoding in self._likely_encodings():
            try:
                text = self.content.decode(encoding)
            except UnicodeDecodeError:
                continue
            text = text.rstrip("\x1a\0")  # DOS programs end a file with Ctrl-Z
            if "\0" not in text:
                return text.lstrip("\ufeff").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
        raise InputError.of(
            "This is not text in UTF-8, UTF-16 or Windows-1252. Save it again as CSV UTF-8.", file=self.name
        )

    @property
    def is_legacy_text(self) -> bool:
        """Neither marked nor UTF-8, so reading it as Windows-1252 is a guess."""
        if self.content.startswith(tuple(_BYTE_ORDER_MARKS)):
            return False
        return self.content.decode(errors="replace").encode() != self.content

    def members(self, suffixes: tuple[str, ...]) -> list["File"]:
        """The files in this zip. Only those with one of the suffixes have their content."""
        return [File(name, content) for name, content in Archive(self.name, self.content).members(suffixes)]

    def _likely_encodings(self) -> list[str]:
        """By byte-order mark, or else UTF-8 and then Windows-1252. Guessing libraries misread short files."""
        for mark, encoding in _BYTE_ORDER_MARKS.items():
            if self.content.startswith(mark):
                return [encoding]
        # In UTF-16 with no mark, every other byte of Latin text is zero.
        start = self.content[:200]
        if start.count(0) > len(start) / 4:
            little_endian = start[1::2].count(0) > start[::2].count(0)
            return ["utf-16-le" if little_endian else "utf-16-be"]
        return ["utf-8", "cp1252"]


def check_size(size: int) -> None:
    """Refuse files that together hold too many bytes."""
    if size > LARGEST_UPLOAD:
        raise InputError.of(f"The files hold {size / MB:,.1f} MB, and the limit is {LARGEST_UPLOAD // MB} MB.")
