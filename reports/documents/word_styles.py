"""The Word file's paragraph styles, which whoever edits the file can change in one place."""

from dataclasses import dataclass
from typing import Any

from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT, WD_TAB_LEADER
from docx.oxml.ns import qn
from docx.shared import Pt, RGBColor

from reports.documents import word_xml as xml
from reports.documents.columns import WIDTH

_TEXT = "1C2430"
_MUTED = "566172"
_ACCENT = "0B5CAD"
_WARN = "A33F04"
WARN_WASH = "FDF3E8"


@dataclass(frozen=True)
class _Style:
    """The size, and the space before and after a paragraph, are in points."""

    size: float
    before: float
    after: float
    colour: str = _TEXT
    bold: bool = False


_STYLES = {
    "Normal": _Style(10, before=0, after=7),
    "Title": _Style(22, before=0, after=12, bold=True),
    "Heading 1": _Style(14, before=20, after=7, colour=_ACCENT, bold=True),
    "Heading 2": _Style(11.5, before=14, after=5, bold=True),
    "Front Heading": _Style(14, before=0, after=7, colour=_ACCENT, bold=True),
    "Caption": _Style(9.5, before=10, after=4, bold=True),
    "Headline": _Style(11.5, before=0, after=8),
    "Verdict": _Style(11.5, before=0, after=6, bold=True),
    "Verdict Above": _Style(11.5, before=0, after=6, colour=_WARN, bold=True),
    "Statement": _Style(9.5, before=0, after=4),
    "Warning": _Style(9.5, before=4, after=6),
    "Aside": _Style(9.5, before=6, after=6),
    "Note": _Style(8.5, before=3, after=6, colour=_MUTED),
    "Point": _Style(10, before=7, after=2, bold=True),
    "Quote": _Style(10, before=0, after=6),
    "List Bullet": _Style(9.5, before=0, after=6),
    "Picture": _Style(10, before=6, after=2),
    "Key Figure": _Style(12, before=0, after=0, bold=True),
    "Table Text": _Style(8.5, before=0, after=0),
    "Table Number": _Style(8.5, before=0, after=0),
    "Table Note": _Style(8.5, before=0, after=0, colour=_MUTED),
    "toc 1": _Style(10, before=5, after=2),
    "toc 2": _Style(10, before=0, after=2),
    "Footer": _Style(8, before=0, after=0, colour=_MUTED),
}


def add_styles(styles: Any) -> None:
    """Sets up the styles of a python-docx document."""
    for name, style in _STYLES.items():
        if name not in styles:
            styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH, builtin=name.startswith("toc"))
            styles[name].base_style = styles["Normal"]
        _apply(style, styles[name])
    for name in ("Caption", "Point", "Headline", "Verdict", "Verdict Above"):
        styles[name].paragraph_format.keep_with_next = True
    _add_side_bar(styles["Warning"], _WARN, fill=WARN_WASH)
    _add_side_bar(styles["Aside"], xml.RULE, fill="auto")
    for name in ("Warning", "Aside", "Quote", "Table Note", "toc 2"):
        styles[name].paragraph_format.left_indent = Pt(9)
    styles["Table Number"].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.RIGHT
    styles["Footer"].paragraph_format.tab_stops.clear_all()
    _add_right_tab(styles["Footer"], WD_TAB_LEADER.SPACES)
    _add_right_tab(styles["toc 1"], WD_TAB_LEADER.DOTS)
    _add_right_tab(styles["toc 2"], WD_TAB_LEADER.DOTS)
    styles.element.find(f".//{qn('w:lang')}").set(qn("w:val"), "en-GB")


def _apply(style: _Style, target: Any) -> None:
    # The template's theme fonts would win over a named one.
    target.element.get_or_add_rPr()._remove_rFonts()
    target.font.name = "Arial"
    target.font.size = Pt(style.size)
    target.font.bold = style.bold
    target.font.color.rgb = RGBColor.from_string(style.colour)
    target.paragraph_format.space_before = Pt(style.before)
    target.paragraph_format.space_after = Pt(style.after)
    target.paragraph_format.line_spacing = 1.1


def _add_side_bar(target: Any, colour: str, fill: str) -> None:
    # The schema fixes the order of a paragraph's settings, and these two come before its spacing.
    spacing = target.element.pPr.spacing
    spacing.addprevious(xml.element("pBdr", f'<w:left w:val="single" w:sz="18" w:space="6" w:color="{colour}"/>'))
    spacing.addprevious(xml.element("shd", "", f'w:val="clear" w:color="auto" w:fill="{fill}"'))


def _add_right_tab(target: Any, leader: WD_TAB_LEADER) -> None:
    target.paragraph_format.tab_stops.add_tab_stop(Pt(WIDTH), WD_TAB_ALIGNMENT.RIGHT, leader)
