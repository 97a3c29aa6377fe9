"""Files to a snapshot: opens each file, and hands what it holds to the format that recognises it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from elicitation.tables.archives import LARGEST_UNPACKED, MB, is_litter
from elicitation.tables.files import File, check_size
from elicitation.tables.formats.assembly import PlacedRow, Reading, assemble, decimal_convention, parse_rows
from elicitation.tables.formats.base import Reader, Source
from elicitation.tables.formats.csv_files import CsvSheet, grid_from_text
from elicitation.tables.formats.grids import Grid
from elicitation.tables.formats.registry import READABLE, READERS, format_of
from elicitation.tables.problems import InputError, Problem, refuse
from elicitation.tables.rows.settings import UNTITLED


def read_paths(*paths: str | Path) -> Reading:
    """Read a study from folders, zips, workbooks, CSV files, an EXCALIBUR `.dtt` or Open-PSA XML. Raises InputError."""
    given = [Path(path) for path in paths]
    title = None
    if len(given) == 1 and given[0].is_dir():
        title = given[0].resolve().name
    return read_files(_load(given), title)


def read_files(files: Sequence[File], title: str | None = None) -> Reading:
    """Read a study from files in memory. `title` is used where the files give none. Raises InputError."""
    check_size(sum(len(file.content) for file in files))
    collector = _Collector()
    collector.read(files)
    if not collector.grids and not collector.problems:
        message = (
            "No study table was found. Name each CSV file or sheet after its table, as in the blank template, "
            "or give an EXCALIBUR .dtt file or Open-PSA .xml files."
        )
        raise InputError([Problem(message), *collector.notes[:20]])
    return assemble(collector.grids, title or _title_from_names(files), collector.notes, collector.problems)


def read_table(
    table: str, text: str, files: Sequence[File] = (), tidy: Callable[[Grid], None] | None = None
) -> tuple[list[PlacedRow], list[str]]:
    """One table's rows, from pasted text or one file of any name, with notes. They are not yet checked as a study.

    `tidy` may change the cells before they are parsed.
    """
    pasted = bool(text.strip())
    if pasted and not files:
        # Pasted text gets the same care for line ends and stray characters as a file's.
        grid = grid_from_text(table, None, File("", text.encode(errors="replace")).text())
    elif len(files) == 1 and not pasted:
        grid = _grid_in(files[0], table)
    else:
        raise InputError.of("Paste some rows or choose one file, but not both.")
    if tidy:
        tidy(grid)
    placed = parse_rows(grid, decimal_convention([grid]), unread=set())
    refuse(grid.problems)
    if not placed:
        raise grid.error("There are no rows below the headings.")
    return placed, [note.message for note in grid.notes]


def _load(paths: Iterable[Path]) -> list[File]:
    """Each file once. Those of an unknown format are not opened, and come with no content."""
    try:
        by_real_path = {}
        for given in paths:
            for path in _paths_at(given):
                by_real_path[path.resolve()] = path
        found = by_real_path.values()
        readable = {path for path in found if path.suffix.lower() in READABLE}
        check_size(sum(path.stat().st_size for path in readable))
        return [File(path.name, path.read_bytes() if path in readable else b"") for path in found]
    except OSError as error:
        raise InputError.of(f"This cannot be read: {error.strerror}.", file=str(error.filename)) from None


def _paths_at(path: Path) -> list[Path]:
    """The files in a folder, or a file and those that go with it."""
    path.stat()  # raises if there is nothing there
    if path.is_dir():
        return sorted(entry for entry in path.iterdir() if entry.is_file() and not is_litter(entry.name))
    companions = format_of(path.suffix).companions
    return [path, *companions(path)] if companions else [path]


def _title_from_names(files: Sequence[File]) -> str:
    for file in files:
        if file.suffix in format_of(file.suffix).title_suffixes:
            return file.stem
    return UNTITLED


def _grid_in(file: File, table: str) -> Grid:
    """From the sheet that is named after the table, or else the first. A file that has no sheets is taken for CSV."""
    sheets_in = format_of(file.suffix).sheets
    sheets = sheets_in(file) if sheets_in else [CsvSheet(file)]
    for sheet in sheets:
        if sheet.named_table() == table:
            return sheet.grid(table)
    return sheets[0].grid(table) if sheets else Grid(table, file.name)


class _Collector:
    """Collects tables, and goes on after a bad file so that all problems are listed together."""

    def __init__(self) -> None:
        self.grids: list[Grid] = []
        self.notes: list[Problem] = []
        self.problems: list[Problem] = []
        # The sources of the readers that take theirs together.
        self._waiting: dict[Reader, list[Source]] = {reader: [] for reader in READERS if reader.together}

    def read(self, files: Iterable[File]) -> None:
        for file in self._unpacked(files):
            for source in self._sources_in(file):
                self._offer(source)
        for reader, sources in self._waiting.items():
            if sources:
                self._read_with(reader, sources)

    def _unpacked(self, files: Iterable[File]) -> list[File]:
        """The files, with each archive replaced by what it holds. An archive within an archive stays packed."""
        loose = []
        unpacked_size = 0
        for file in files:
            with self._collecting_problems():
                open_archive = format_of(file.suffix).archive
                archive = open_archive(file) if open_archive else None
                if archive:
                    unpacked_size += archive.unpacked_size
                if unpacked_size > LARGEST_UNPACKED:
                    raise InputError.of(f"Together the zips unpack to more than {LARGEST_UNPACKED // MB} MB.")
                if archive:
                    loose += [File(name, content) for name, content in archive.members(READABLE)]
                else:
                    loose.append(file)
        return loose

    def _sources_in(self, file: File) -> Sequence[Source]:
        sheets_in = format_of(file.suffix).sheets
        if sheets_in is None:
            return [Source(file)]
        try:
            return sheets_in(file)
        except InputError as error:
            self.problems += error.problems
            return []

    def _offer(self, source: Source) -> None:
        reader = next((reader for reader in READERS if reader.recognises(source)), None)
        note = source.note_if_read() if reader else source.note_if_skipped()
        if note:
            self.notes.append(Problem(note, file=source.file.name))
        if reader is None:
            return
        if reader.together:
            self._waiting[reader].append(source)
        else:
            self._read_with(reader, [source])

    def _read_with(self, reader: Reader, sources: Sequence[Source]) -> None:
        with self._collecting_problems():
            for grid in reader.read(sources):
                self._add(grid)

    def _add(self, grid: Grid) -> None:
        for other in self.grids:
            if other.table == grid.table and other.rows and grid.rows:
                raise grid.error(f"{other.file} holds the {grid.table} table too. Keep one of them.")
        self.grids.append(grid)

    @contextmanager
    def _collecting_problems(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.problems += error.problems
