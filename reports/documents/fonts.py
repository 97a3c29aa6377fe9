"""The fonts that documents can count on, how wide text is in them, and what they cannot print."""

import re
import shutil
import tempfile
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache, lru_cache
from pathlib import Path

import matplotlib
import typst
from matplotlib.ft2font import FT2Font, LoadFlags

from elicitation.fitting.wording import listing
from elicitation.tables.registry import TABLES
from reports.appendix import shown_columns
from reports.report import Report

SANS = "DejaVu Sans"
_FOLDER = Path(matplotlib.get_data_path(), "fonts", "ttf")
_SHIPPED = [_FOLDER / f"DejaVuSans{style}.ttf" for style in ("", "-Bold", "-Oblique")]


@contextmanager
def typst_fonts() -> Iterator[typst.Fonts]:
    """Typst's own, DejaVu Sans from matplotlib, and the system's."""
    # Typst takes whole folders, and matplotlib's also holds a font that draws a box for every character.
    with tempfile.TemporaryDirectory() as folder:
        for path in _SHIPPED:
            shutil.copyfile(path, Path(folder, path.name))
        yield typst.Fonts(font_paths=[folder])


@lru_cache(maxsize=50_000)
def ems(text: str) -> float:
    """The width in DejaVu Sans. A character from another font is taken to be square."""
    advances = _advances()
    return sum(advances.get(character, 1.05) for character in text)


def unprintable(report: Report) -> str:
    """A message naming the characters that no font on this machine has, or nothing."""
    missing = {
        character
        for character in _characters(report)
        if character not in _advances() and unicodedata.category(character) not in ("Cc", "Cf", "Zs", "Zl", "Zp")
    }
    for path in _font_files() if missing else ():
        missing -= _covered(path, missing)
        if not missing:
            break
    if not missing:
        return ""
    names = [f"U+{ord(each):04X} {unicodedata.name(each, '')}".strip() for each in sorted(missing)]
    return (
        f"No font on the computer that writes the documents has {listing(names, most=4)}. Such characters print as "
        "boxes in the PDF and in the Word file’s charts. Install a font for that script there and download again, "
        "or read the HTML file."
    )


def _characters(report: Report) -> set[str]:
    texts = [report.results.to_json(), *map(str, report.snapshot.study.cells().values())]
    if report.imprint:
        texts += [report.imprint.author, report.imprint.summary]
    for table, rows in report.snapshot.tables.items():
        for column in shown_columns(TABLES[table]):
            texts += [cell for row in rows if isinstance(cell := getattr(row, column), str)]
    return set("".join(text for text in texts if not text.isascii()))


def _font_files() -> list[str]:
    # A "last resort" font claims every character, and draws a box for each.
    fonts = typst.Fonts(include_embedded_fonts=False).fonts()
    return sorted({font.path for font in fonts if font.path and not re.search("(?i)last ?resort", font.family)})


def _covered(path: str, characters: Iterable[str]) -> set[str]:
    try:
        font = FT2Font(path)
    except (OSError, RuntimeError):
        return set()
    return {character for character in characters if font.get_char_index(ord(character))}


@cache
def _advances() -> dict[str, float]:
    font = FT2Font(str(_SHIPPED[0]))
    font.set_size(100, 72)
    glyphs = {chr(code): font.load_char(code, LoadFlags.NO_HINTING) for code in font.get_charmap()}
    return {character: glyph.linearHoriAdvance / 65536 / 100 for character, glyph in glyphs.items()}
