"""Files to a snapshot: finds the tables that a set of files holds."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from elicitation.tables.files import LARGEST_UNPACKED, MB, TEXT_TABLES, WORKBOOKS, File, check_size, files_at
from elicitation.tables.formats.assembly import Placed, Reading, assemble, convention, parse_rows
from elicitation.tables.formats.excalibur import read_excalibur
from elicitation.tables.formats.grids import KINDS, Grid, grid_from_cells, grid_from_text, table_named
from elicitation.tables.formats.isograph import exported_table
from elicitation.tables.problems import InputError, Problem, refuse, suggestion
from elicitation.tables.rows.settings import UNTITLED
from elicitation.tables.rows.trees import ModelFile
from elicitation.text.numbers import quoted
from elicitation.text.wording import listing

GUIDE_SHEET = "Read me"


def read_paths(*paths: str | Path) -> Reading:
    """Read a study from folders, zips, workbooks, CSV files, an EXCALIBUR `.dtt` or Open-PSA XML. Raises InputError."""
    title = Path(paths[0]).resolve().name if len(paths) == 1 and Path(paths[0]).is_dir() else None
    return read_files(files_at(map(Path, paths)), title)


def read_files(files: Sequence[File], title: str | None = None) -> Reading:
    """`title` is used where the files give none."""
    check_size(sum(len(file.content) for file in files))
    found = _Found()
    found.add_files(files)
    if not found.grids and not found.problems:
        message = (
            "No study table was found. Name each CSV file or sheet after its table, as in the blank template, "
            "or give an EXCALIBUR .dtt file or Open-PSA .xml files."
        )
        raise InputError([Problem(message), *found.notes[:20]])
    named = [file.stem for file in files if file.suffix in (*WORKBOOKS, ".zip", ".dtt", ".xml")]
    return assemble(found.grids, title or next(iter(named), UNTITLED), found.notes, found.problems)


def read_table(
    table: str, text: str, files: Sequence[File] = (), tidy: Callable[[Grid], None] | None = None
) -> tuple[list[Placed], list[str]]:
    """One table's rows, from pasted text or one file of any name, with notes. They are not yet checked as a study."""
    if len(files) + bool(text.strip()) != 1:
        raise InputError.of("Paste some rows or choose one file, but not both.")
    if not files:
        grid = grid_from_text(table, None, File("", text.encode(errors="replace")).text())
    elif (file := files[0]).suffix in WORKBOOKS:
        sheets = file.sheets()
        named = (cells for name, cells in sheets.items() if table_named(name) == table)
        grid = grid_from_cells(table, file.name, enumerate(next(named, next(iter(sheets.values()), [])), 1))
    else:
        grid = grid_from_text(table, file.name, file.text())
    if tidy:
        tidy(grid)
    placed = parse_rows(grid, convention([grid]), set())
    refuse(grid.problems or ([] if placed else [grid.problem("There are no rows below the headings.")]))
    return placed, [note.message for note in grid.notes]


class _Found:
    """Collects tables, and goes on after a bad file so that all problems are listed together."""

    def __init__(self) -> None:
        self.grids: list[Grid] = []
        self.notes: list[Problem] = []
        self.problems: list[Problem] = []

    def add_files(self, files: Iterable[File]) -> None:
        loose, unpacked = [], 0
        for file in files:
            with self._collecting():
                unpacked += file.unpacked_size if file.suffix == ".zip" else 0
                if unpacked > LARGEST_UNPACKED:
                    raise InputError.of(f"Together the zips unpack to more than {LARGEST_UNPACKED // MB} MB.")
                loose += file.members() if file.suffix == ".zip" else [file]
        for file in loose:
            with self._collecting():
                self._add_file(file)
        with self._collecting():
            self._add_excalibur(*([file for file in loose if file.suffix == end] for end in (".dtt", ".rls")))

        with self._collecting():
            self._add_model([file for file in loose if file.suffix == ".xml"])

    def _add_model(self, files: list[File]) -> None:
        if files:
            self._add(Grid(ModelFile.table, files[0].name, [(1, row.cells()) for row in ModelFile.of(files)]))

    def _add_file(self, file: File) -> None:
        if not file.content and (file.suffix == ".rls" or (file.suffix in TEXT_TABLES and table_named(file.stem))):
            self.notes.append(Problem("The file is empty.", file=file.name))
        elif file.suffix in WORKBOOKS:
            sheets = file.sheets()
            for name, cells in sheets.items():
                # A CSV file saved again as a workbook has one sheet, whatever that is called.
                named = table_named(name) or (table_named(file.stem) if len(sheets) == 1 else None)
                if table := named or exported_table(cells):
                    with self._collecting():
                        self._add(grid_from_cells(table, file.name, enumerate(cells, 1)))
                elif name != GUIDE_SHEET and cells:
                    self._skip(file, f"The sheet {quoted(name)}", name)
        elif file.suffix in TEXT_TABLES and (table := table_named(file.stem) or exported_table(file)):
            self._add(grid_from_text(table, file.name, file.text()))
            if file.is_legacy_text:
                message = "The file was read as Windows-1252. If letters look wrong, save it as CSV UTF-8."
                self.notes.append(Problem(message, file=file.name))
        elif file.suffix not in (".dtt", ".rls", ".xml"):
            self._skip(file, "The file", file.stem if file.suffix in TEXT_TABLES else "")

    def _add_excalibur(self, dtts: list[File], rlss: list[File]) -> None:
        if len(dtts) > 1 or len(rlss) > 1:
            names = listing([file.name for file in (dtts if len(dtts) > 1 else rlss)[:5]])
            raise InputError.of(f"A study is one .dtt file and one .rls file, but there are several, such as {names}.")
        if rlss and not dtts:
            raise InputError.of("This holds only realizations. Add the .dtt file that goes with it.", file=rlss[0].name)
        if dtts:
            questions, answers, *rest = read_excalibur(dtts[0], next(iter(rlss), None))
            self._add(questions)
            self._add(answers)
            self.grids += rest

    def _add(self, grid: Grid) -> None:
        for other in self.grids:
            if other.table == grid.table and other.rows and grid.rows:
                raise InputError([grid.problem(f"{other.file} holds the {grid.table} table too. Keep one of them.")])
        self.grids.append(grid)

    def _skip(self, file: File, what: str, name: str) -> None:
        message = f"{what} is not a study table and was skipped.{suggestion(name, KINDS)}"
        self.notes.append(Problem(message, file=file.name))

    @contextmanager
    def _collecting(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.problems += error.problems
