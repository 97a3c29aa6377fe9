"""EXCALIBUR's `.dtt` (answers) and `.rls` (realizations): fixed-width Windows-1252 text."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from elicitation.fitting.scales import Scale
from elicitation.tables.archives import zip_bytes
from elicitation.tables.files import File
from elicitation.tables.formats.base import Format, Reader, Source, Writer
from elicitation.tables.formats.grids import Grid
from elicitation.tables.problems import InputError
from elicitation.tables.rows.questions import Percentiles, Question, level_column, read_level
from elicitation.tables.snapshot import Snapshot
from elicitation.text.numbers import quoted, read_number
from elicitation.text.wording import listing

# Either number stands for a value that was not given.
MISSING = (-999.5, -999.6)
_SUFFIXES = (".dtt", ".rls")
_SCALES = {"UNI": Scale.LINEAR, "LOG": Scale.LOG}
_EXPERT_WIDTH = 8
_ITEM_WIDTH = 14

# The fields of a line. The last runs to the line's end, and its parts are separated by spaces.
_DTT_EXPERT_NUMBER = slice(0, 5)
_DTT_EXPERT = slice(5, 14)
_DTT_ITEM = slice(19, 34)
_DTT_SCALE = slice(34, 38)
_DTT_VALUES_AND_TEXT = slice(38, None)
_RLS_ITEM = slice(5, 20)
_RLS_VALUE_SCALE_AND_TEXT = slice(20, None)


@dataclass
class _Item:
    """A question, gathered from the lines of both files. `line` is the first that names it."""

    line: int
    scale: Scale
    text: str = ""
    realization: float | None = None


def _companions(path: Path) -> list[Path]:
    """The `.rls` beside a `.dtt`, in any letter case."""
    if path.suffix.lower() != ".dtt":
        return []
    wanted = f"{path.stem}.rls".lower()
    return [entry for entry in path.parent.iterdir() if entry.name.lower() == wanted]


def _read(sources: Sequence[Source]) -> list[Grid]:
    """Items are joined by name, because their numbers disagree in real files."""
    dtt, rls = _pair([source.file for source in sources])
    lines = _filled_lines(dtt)
    header_number, header = next(lines, (1, ""))
    levels = _read_levels(dtt, header_number, header)
    items: dict[str, _Item] = {}
    answers = Grid(Percentiles.table, dtt.name)
    for number, line in lines:
        _read_answer(number, line, levels, items, answers)
    if rls is None:
        return [_questions(dtt, items, levels), answers]
    # This grid has no rows. It places problems and notes in the .rls file.
    realizations = Grid(Question.table, rls.name)
    for number, line in _filled_lines(rls):
        _read_realization(number, line, items, realizations)
    return [_questions(dtt, items, levels), answers, realizations]


def _pair(files: Sequence[File]) -> tuple[File, File | None]:
    """The one `.dtt`, and its `.rls` if there is one."""
    dtt_files = [file for file in files if file.suffix == ".dtt"]
    rls_files = [file for file in files if file.suffix == ".rls"]
    for same_kind in (dtt_files, rls_files):
        if len(same_kind) > 1:
            names = listing([file.name for file in same_kind[:5]])
            raise InputError.of(f"A study is one .dtt file and one .rls file, but there are several, such as {names}.")
    if not dtt_files:
        message = "This holds only realizations. Add the .dtt file that goes with it."
        raise InputError.of(message, file=rls_files[0].name)
    return dtt_files[0], rls_files[0] if rls_files else None


def _filled_lines(file: File) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(file.text().split("\n"), 1):
        if line.strip():
            yield number, line


def _read_levels(dtt: File, number: int, header: str) -> list[float]:
    _, _, listed = header.upper().partition("QU=")
    words = listed.split()
    levels = [level for level in map(read_level, words) if level]
    rising = levels == sorted(set(levels))
    if len(levels) < 2 or len(levels) < len(words) or not rising:
        raise InputError.of(
            f"Line 1 must list rising percentiles after QU=, as in “QU= 5 50 95”. It is {quoted(header.strip())}.",
            file=dtt.name,
            row=number,
        )
    return levels


def _read_answer(number: int, line: str, levels: list[float], items: dict[str, _Item], answers: Grid) -> None:
    code = _one_line(line[_DTT_ITEM])
    scale = _SCALES.get(line[_DTT_SCALE].strip().upper())
    fields = line[_DTT_VALUES_AND_TEXT].split(maxsplit=len(levels))
    if not code or scale is None or len(fields) < len(levels):
        message = (
            "The line does not fit the format: the expert in columns 7–14, the item in 21–34, "
            f"UNI or LOG in 36–38, then {len(levels)} numbers. It starts {quoted(line.strip())}."
        )
        answers.add_problem(message, number)
        return
    item = items.setdefault(code, _Item(number, scale))
    if item.scale != scale:
        message = f"{code} is on the {scale} scale here, and on the {item.scale} scale above."
        answers.add_problem(message, number, "scale")
    if not item.text and len(fields) > len(levels):
        item.text = fields[-1]
    expert = line[_DTT_EXPERT].strip() or line[_DTT_EXPERT_NUMBER]
    values = {level_column(level): _read_value(text) for level, text in zip(levels, fields, strict=False)}
    answers.rows.append((number, {"panelist": expert, "question": code, **values}))


def _read_realization(number: int, line: str, items: Mapping[str, _Item], grid: Grid) -> None:
    code = _one_line(line[_RLS_ITEM])
    fields = line[_RLS_VALUE_SCALE_AND_TEXT].split(maxsplit=2)
    fields += [""] * (3 - len(fields))
    value, scale, text = fields
    realization = _read_value(value)
    if isinstance(realization, str) or scale.upper() not in _SCALES:
        message = (
            "The line does not fit the format: the item in columns 7–20, then a number, then UNI or LOG. "
            f"It starts {quoted(line.strip())}."
        )
        grid.add_problem(message, number)
        return
    item = items.get(code)
    if item is None:
        grid.add_note(f"{quoted(code)} is not in the .dtt file and was skipped.", number)
        return
    objection = None if realization is None else item.scale.objection(realization)
    if objection:
        grid.add_problem(objection, number, "realization")
        return
    item.realization = realization
    item.text = item.text or text


def _read_value(text: str) -> float | str | None:
    """Text that is no number passes through, to be refused with its place like any other cell."""
    try:
        value = read_number(text, ".")
    except ValueError:
        return text
    return None if value in MISSING else value


def _questions(dtt: File, items: Mapping[str, _Item], levels: list[float]) -> Grid:
    grid = Grid(Question.table, dtt.name)
    for code, item in items.items():
        cells = {"code": code, "scale": item.scale, "levels": levels, "text": item.text}
        grid.rows.append((item.line, cells | {"realization": item.realization}))
    return grid


def _write_study(stem: str, snapshot: Snapshot) -> File:
    """The latest answers to the asked questions. Names are cut to the format's widths and kept distinct."""
    questions = [question for question in snapshot.rows(Question) if not question.formula]
    if not questions or not snapshot.panelists:
        raise InputError.of("EXCALIBUR files hold panelists’ answers to questions. This study needs both first.")
    item_names = _shortened([question.code for question in questions], _ITEM_WIDTH)
    contents = {
        f"{stem}.dtt": _encoded(_dtt_lines(snapshot, questions, item_names)),
        f"{stem}.rls": _encoded(_rls_lines(questions, item_names)),
    }
    return File(f"{stem}-excalibur.zip", zip_bytes(contents))


def _dtt_lines(snapshot: Snapshot, questions: Sequence[Question], item_names: Mapping[str, str]) -> Iterator[str]:
    answers = {question.code: snapshot.answers(Percentiles, question.code) for question in questions}
    levels = _levels_in_use(questions, answers)
    expert_names = _shortened(snapshot.panelists, _EXPERT_WIDTH)
    listed = " ".join(f"{level:3g}" for level in levels)
    yield f"* CLASS ASCII OUTPUT FILE. NQ={len(levels):4}   QU= {listed}"
    for expert_number, panelist in enumerate(snapshot.panelists, 1):
        expert = f"{expert_number:5} {expert_names[panelist]:>{_EXPERT_WIDTH}}"
        for item_number, question in enumerate(questions, 1):
            item = f"{item_number:5} {item_names[question.code]:>{_ITEM_WIDTH}}"
            answer = answers[question.code].get(panelist)
            stated = answer.stated if answer else {}
            values = " ".join(_fortran(stated.get(level)) for level in levels)
            text = _one_line(question.text) if expert_number == 1 else ""
            yield f"{expert}{item} {_scale_name(question)} {values} {text}"


def _rls_lines(questions: Sequence[Question], item_names: Mapping[str, str]) -> Iterator[str]:
    for item_number, question in enumerate(questions, 1):
        item = f"{item_number:5} {item_names[question.code]:>{_ITEM_WIDTH}}"
        yield f"{item} {_fortran(question.realization)} {_scale_name(question)} {_one_line(question.text)}"


def _levels_in_use(questions: Sequence[Question], answers: Mapping[str, Mapping[str, Percentiles]]) -> list[float]:
    """A file has one list of levels, so it takes every one that was asked for or stated."""
    levels: set[float] = set()
    for question in questions:
        levels.update(question.levels)
        for answer in answers[question.code].values():
            levels.update(answer.stated)
    return sorted(levels)


def _one_line(text: str) -> str:
    return " ".join(text.split())


def _scale_name(question: Question) -> str:
    return "LOG" if question.scale is Scale.LOG else "UNI"


def _fortran(value: float | None) -> str:
    """Such as ` 1.50000E-0002`."""
    if value is None:
        value = MISSING[0]
    mantissa, exponent = f"{value: .5E}".split("E")
    return f"{mantissa}E{int(exponent):+05}"


def _shortened(names: Iterable[str], width: int) -> dict[str, str]:
    """Each name cut to the width. One that would repeat an earlier one ends in `~2`, `~3` and so on."""
    short: dict[str, str] = {}
    taken = set()
    for name in names:
        writable = re.sub(r"\s", " ", name.encode("cp1252", "replace").decode("cp1252"))
        candidate = writable[:width].strip()
        count = 1
        while candidate.casefold() in taken:
            count += 1
            ending = f"~{count}"
            candidate = writable[: width - len(ending)] + ending
        short[name] = candidate
        taken.add(candidate.casefold())
    return short


def _encoded(lines: Iterable[str]) -> bytes:
    return "".join(f"{line.rstrip()}\r\n" for line in lines).encode("cp1252", "replace")


FORMAT = Format(
    suffixes=_SUFFIXES,
    title_suffixes=(".dtt",),
    companions=_companions,
    reader=Reader(lambda source: source.file.suffix in _SUFFIXES, _read, together=True),
    writer=Writer("excalibur", study=_write_study),
)
