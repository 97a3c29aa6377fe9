"""The fonts that documents can count on, how wide text is in them, and what they cannot print."""

import re
import shutil
import tempfile
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, lru_cache
from pathlib import Path

import matplotlib
import typst
from matplotlib.ft2font import FT2Font, LoadFlags

from elicitation.text.wording import listing
from reports.model.content import ReportCopy

SANS = "DejaVu Sans"
_FOLDER = Path(matplotlib.get_data_path(), "fonts", "ttf")
# The Unicode categories of controls and spaces, which need no glyph.
_INVISIBLE = ("Cc", "Cf", "Zs", "Zl", "Zp")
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


def unprintable(report: ReportCopy) -> str:
    """A message naming the characters that no font on this machine has, or nothing."""
    unusual = [
        character
        for character in sorted(_characters(report))
        if character not in _advances() and unicodedata.category(character) not in _INVISIBLE
    ]
    missing = _without_font(unusual) if unusual else []
    if not missing:
        return ""
    names = [f"U+{ord(each):04X} {unicodedata.name(each, '')}".strip() for each in missing]
    return (
        f"No font on the computer that writes the documents has {listing(names, limit=4)}. Such characters print as "
        "boxes in the PDF and in the Word file’s charts. Install a font for that script there and download again, "
        "or read the HTML file."
    )


def _characters(report: ReportCopy) -> set[str]:
    texts = [report.content.characters(), *report.notices]
    if report.publication:
        texts += [report.publication.author, report.publication.summary]
    return set("".join(text for text in texts if not text.isascii()))


def _without_font(characters: list[str]) -> list[str]:
    """Typst is asked itself: making an archival PDF, it refuses each line that it has no font for."""
    source = "\n".join(f'#sys.inputs.at("{at}") #parbreak()' for at in range(len(characters))).encode()
    inputs = {str(at): character for at, character in enumerate(characters)}
    try:
        with typst_fonts() as fonts:
            typst.Compiler(source, font_paths=fonts, sys_inputs=inputs).compile(pdf_standards="a-2b", timestamp=0)
    except typst.TypstError as error:
        lines = re.findall(r"could not be displayed.*\n.*\.typ:(\d+):", error.diagnostic)
        return [characters[line - 1] for line in sorted(set(map(int, lines)))]
    return []


@cache
def _advances() -> dict[str, float]:
    """The width of each character of DejaVu Sans, in ems."""
    font = FT2Font(str(_SHIPPED[0]))
    font.set_size(100, 72)
    glyphs = {chr(code): font.load_char(code, LoadFlags.NO_HINTING) for code in font.get_charmap()}
    return {character: glyph.linearHoriAdvance / 65536 / 100 for character, glyph in glyphs.items()}
