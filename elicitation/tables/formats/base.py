"""How a file format or a layout joins the reader and the writer."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from elicitation.tables.archives import Archive
from elicitation.tables.files import File
from elicitation.tables.formats.cells import Lines
from elicitation.tables.formats.grids import KINDS, Grid
from elicitation.tables.problems import suggestion
from elicitation.tables.snapshot import Snapshot


@dataclass(frozen=True)
class Source:
    """What a format can recognise and read: a whole file, or a `Sheet` of one."""

    file: File

    def note_if_read(self) -> str | None:
        return None if self.file.content else "The file is empty."

    def note_if_skipped(self) -> str | None:
        return "The file is not a study table and was skipped."


class Sheet(Source, ABC):
    """Lines of cells, from a CSV file or from one sheet of a workbook. A layout need not know which."""

    @abstractmethod
    def named_table(self) -> str | None:
        """The table that it is named after."""

    @abstractmethod
    def first_lines(self) -> Lines:
        """The lines among which the header is looked for."""

    @abstractmethod
    def grid(self, table: str) -> Grid:
        """Its cells under the columns of this table. Raises InputError if it has no usable header."""


def table_hint(name: str) -> str:
    """For a name that is no table's: a sentence on those that come close, or nothing."""
    return suggestion(name, KINDS)


@dataclass(frozen=True)
class Reader:
    """How sources become grids."""

    recognises: Callable[[Source], bool]
    read: Callable[[Sequence[Source]], Iterable[Grid]]
    # Whether `read` gets all the recognised sources in one call, after the other files. If not, it gets one at a time.
    together: bool = False


@dataclass(frozen=True)
class Writer:
    """What can be written under one name, such as `xlsx`. Each function first takes the stem of the file's name."""

    form: str
    study: Callable[[str, Snapshot], File] | None = None
    template: Callable[[str], File] | None = None
    # Takes the table's name and its lines.
    table: Callable[[str, str, Lines], File] | None = None


@dataclass(frozen=True)
class Format:
    """A kind of file, or a layout that any sheet may have. It fills in only what applies to it."""

    # A layout has none of its own.
    suffixes: tuple[str, ...] = ()
    # The suffixes of files whose name is the title of a study that states none.
    title_suffixes: tuple[str, ...] = ()
    # The files that are read along with one that is named on the command line.
    companions: Callable[[Path], Iterable[Path]] | None = None
    # For a file that holds other files.
    archive: Callable[[File], Archive] | None = None
    # For a file that holds sheets. Each is offered to the readers in place of the whole file.
    sheets: Callable[[File], Sequence[Sheet]] | None = None
    reader: Reader | None = None
    writer: Writer | None = None
