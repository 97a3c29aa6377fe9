"""EXCALIBUR's `.dtt` (answers) and `.rls` (realizations): fixed-width Windows-1252 text."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from elicitation.fitting.scales import Scale
from elicitation.tables.files import File
from elicitation.tables.formats.grids import Grid
from elicitation.tables.problems import InputError
from elicitation.tables.rows.questions import Percentiles, Question, level_column, read_level
from elicitation.tables.snapshot import Snapshot
from elicitation.text.numbers import quoted, read_number

MISSING = (-999.5, -999.6)
_SCALES = {"UNI": Scale.LINEAR, "LOG": Scale.LOG}


def read_excalibur(dtt: File, rls: File | None) -> list[Grid]:
    """Items are joined by name, because their numbers disagree in real files."""
    lines = _lines(dtt)
    levels = _levels(dtt, *next(lines, (1, "")))
    questions, answers = Grid(Question.table, dtt.name), Grid(Percentiles.table, dtt.name)
    items: dict[str, dict[str, Any]] = {}
    for number, line in lines:
        expert, item, scale = line[5:14].strip(), _name(line[19:34]), _SCALES.get(line[34:38].strip().upper())
        fields = line[38:].split(None, len(levels))
        if not item or scale is None or len(fields) < len(levels):
            message = (
                "The line does not fit the format: the expert in columns 7–14, the item in 21–34, "
                f"UNI or LOG in 36–38, then {len(levels)} numbers. It starts {quoted(line.strip())}."
            )
            answers.problems.append(answers.problem(message, number))
            continue
        if item not in items:
            items[item] = {"code": item, "scale": scale, "levels": levels, "text": ""}
            questions.rows.append((number, items[item]))
        if items[item]["scale"] != scale:
            message = f"{item} is on the {scale} scale here, and on the {items[item]['scale']} scale above."
            answers.problems.append(answers.problem(message, number, "scale"))
        items[item]["text"] = items[item]["text"] or "".join(fields[len(levels) :])
        values = {level_column(level): _value(text) for level, text in zip(levels, fields, strict=False)}
        answers.rows.append((number, {"panelist": expert or line[:5], "question": item, **values}))
    return [questions, answers, *([_add_realizations(rls, items)] if rls else [])]


def write_excalibur(snapshot: Snapshot) -> tuple[bytes, bytes]:
    """The latest answers to the asked questions. Names are cut to the format's widths and kept distinct."""
    questions = [question for question in snapshot.rows(Question) if not question.formula]
    answers = {question.code: snapshot.answers(Percentiles, question.code) for question in questions}
    if not questions or not snapshot.panelists:
        raise InputError.of("EXCALIBUR files hold panelists’ answers to questions. This study needs both first.")
    levels = sorted(
        {level for question in questions for level in question.levels}
        | {level for rows in answers.values() for row in rows.values() for level in row.stated}
    )
    experts, items = _shortened(snapshot.panelists, 8), _shortened(answers, 14)
    dtt = [f"* CLASS ASCII OUTPUT FILE. NQ={len(levels):4}   QU=" + "".join(f" {level:3g}" for level in levels)]
    rls = []
    for number, question in enumerate(questions, 1):
        realization = _fortran(question.realization)
        rls.append(f"{number:5} {items[question.code]:>14} {realization} {_scale(question)} {_name(question.text)}")
    for expert, name in enumerate(snapshot.panelists, 1):
        for number, question in enumerate(questions, 1):
            stated = row.stated if (row := answers[question.code].get(name)) else {}
            values = " ".join(_fortran(stated.get(level)) for level in levels)
            start = f"{expert:5} {experts[name]:>8}{number:5} {items[question.code]:>14} {_scale(question)}"
            dtt.append(f"{start} {values} {_name(question.text) if expert == 1 else ''}")
    return _encoded(dtt), _encoded(rls)


def _lines(file: File) -> Iterator[tuple[int, str]]:
    return ((number, line) for number, line in enumerate(file.text().split("\n"), 1) if line.strip())


def _name(text: str) -> str:
    return " ".join(text.split())


def _levels(dtt: File, number: int, line: str) -> list[float]:
    words = line.upper().partition("QU=")[2].split()
    levels = [level for word in words if (level := read_level(word))]
    if len(levels) < max(2, len(words)) or levels != sorted(set(levels)):
        raise InputError.of(
            f"Line 1 must list rising percentiles after QU=, as in “QU= 5 50 95”. It is {quoted(line.strip())}.",
            file=dtt.name,
            row=number,
        )
    return levels


def _value(text: str) -> float | str | None:
    """Text that is no number passes through, to be refused with its place like any other cell."""
    try:
        value = read_number(text, ".")
    except ValueError:
        return text
    return None if value in MISSING else value


def _add_realizations(rls: File, items: dict[str, dict[str, Any]]) -> Grid:
    grid = Grid(Question.table, rls.name)
    for number, line in _lines(rls):
        item, (value, scale, text) = _name(line[5:20]), [*line[20:].split(None, 2), "", "", ""][:3]
        realization = _value(value)
        if isinstance(realization, str) or scale.upper() not in _SCALES:
            message = (
                "The line does not fit the format: the item in columns 7–20, then a number, then UNI or LOG. "
                f"It starts {quoted(line.strip())}."
            )
            grid.problems.append(grid.problem(message, number))
        elif item not in items:
            grid.notes.append(grid.problem(f"{quoted(item)} is not in the .dtt file and was skipped.", number))
        elif realization is not None and (objection := items[item]["scale"].objection(realization)):
            grid.problems.append(grid.problem(objection, number, "realization"))
        else:
            items[item].update(realization=realization, text=items[item]["text"] or text)
    return grid


def _scale(question: Question) -> str:
    return "LOG" if question.scale is Scale.LOG else "UNI"


def _fortran(value: float | None) -> str:
    mantissa, exponent = f"{MISSING[0] if value is None else value: .5E}".split("E")
    return f"{mantissa}E{int(exponent):+05}"


def _shortened(names: Iterable[str], width: int) -> dict[str, str]:
    short: dict[str, str] = {}
    taken = set()
    for name in names:
        whole = re.sub(r"\s", " ", name.encode("cp1252", "replace").decode("cp1252"))
        candidate, count = whole[:width].strip(), 1
        while candidate.casefold() in taken:
            count += 1
            candidate = f"{whole[: width - len(str(count)) - 1]}~{count}"
        short[name] = candidate
        taken.add(candidate.casefold())
    return short


def _encoded(lines: list[str]) -> bytes:
    return "".join(f"{line.rstrip()}\r\n" for line in lines).encode("cp1252", "replace")
