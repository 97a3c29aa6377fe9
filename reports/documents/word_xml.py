"""The pieces of WordprocessingML that python-docx lacks, or builds too slowly for thousands of rows."""

from collections.abc import Sequence
from typing import Any
from xml.sax.saxutils import escape

from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls

from reports.documents.columns import PADDING, Fitted

WASH = "F3F6F9"
RULE = "CFD6DE"
# A table with no more rows stays on one page, and so does a row whose cells all have fewer characters.
_SHORT_TABLE = 12
_LONG_CELL = 400


def element(tag: str, inside: str = "", attributes: str = "") -> Any:
    return parse_xml(f"<w:{tag} {nsdecls('w')} {attributes}>{inside}</w:{tag}>")


def run(text: str, bold: bool = False) -> str:
    """Escaped text, with its line breaks."""
    if not text:
        return ""
    lines = "<w:br/>".join(f'<w:t xml:space="preserve">{escape(line)}</w:t>' for line in text.split("\n"))
    settings = "<w:rPr><w:b/></w:rPr>" if bold else ""
    return f"<w:r>{settings}{lines}</w:r>"


def styled(style: str, inside: str, settings: str = "") -> str:
    """What goes inside a paragraph."""
    return f'<w:pPr><w:pStyle w:val="{style.replace(" ", "")}"/>{settings}</w:pPr>{inside}'


def field_start(code: str) -> str:
    return (
        '<w:r><w:fldChar w:fldCharType="begin"/></w:r>'
        f'<w:r><w:instrText xml:space="preserve"> {code} </w:instrText></w:r>'
        '<w:r><w:fldChar w:fldCharType="separate"/></w:r>'
    )


FIELD_END = '<w:r><w:fldChar w:fldCharType="end"/></w:r>'


def field(code: str, shown: str = "") -> str:
    """Something that Word works out, such as a page number. `shown` stands there until it has."""
    return field_start(code) + run(shown) + FIELD_END


def cell(paragraphs: str, fill: str = "") -> str:
    shade = f'<w:tcPr><w:shd w:val="clear" w:color="auto" w:fill="{fill}"/></w:tcPr>' if fill else ""
    return f"<w:tc>{shade}{paragraphs}</w:tc>"


def borders(edges: Sequence[str], thickness: int, colour: str) -> str:
    """Rules along these edges of a table. `thickness` is in eighths of a point."""
    return "".join(f'<w:{edge} w:val="single" w:sz="{thickness}" w:color="{colour}"/>' for edge in edges)


def grid(widths: Sequence[float], rows: str, rules: str, padding: float) -> Any:
    """A table with fixed columns. Sizes are given in points, and Word counts in twentieths of one."""
    gaps = {"top": padding, "left": PADDING / 2, "bottom": padding, "right": PADDING / 2}
    margins = "".join(f'<w:{edge} w:w="{round(20 * gap)}" w:type="dxa"/>' for edge, gap in gaps.items())
    columns = "".join(f'<w:gridCol w:w="{round(20 * width)}"/>' for width in widths)
    return element(
        "tbl",
        f'<w:tblPr><w:tblW w:w="{round(20 * sum(widths))}" w:type="dxa"/><w:tblInd w:w="100" w:type="dxa"/>'
        f'<w:tblBorders>{rules}</w:tblBorders><w:tblLayout w:type="fixed"/><w:tblCellMar>{margins}</w:tblCellMar>'
        f"</w:tblPr><w:tblGrid>{columns}</w:tblGrid>{rows}",
    )


def table(part: Fitted) -> Any:
    """Its head repeats on every page that it runs over."""
    styles = ["Table Number" if numeric else "Table Text" for numeric in part.numeric]
    on_one_page = len(part.rows) <= _SHORT_TABLE and not any(part.under)
    rows = [_row(part.head, styles, keep_with_next=True, is_head=True)]
    for number, (texts, under) in enumerate(zip(part.rows, part.under, strict=True), 1):
        is_last = number == len(part.rows)
        rows.append(_row(texts, styles, keep_with_next=bool(under) or (on_one_page and not is_last)))
        if under:
            rows.append(_spanning_row(under, len(styles)))
    rules = borders(("top", "bottom", "insideH"), thickness=4, colour=RULE)
    return grid(part.widths, "".join(rows), rules, padding=2)


def _row(texts: Sequence[str], styles: Sequence[str], keep_with_next: bool, is_head: bool = False) -> str:
    keep = "<w:keepNext/>" if keep_with_next else ""
    fill = WASH if is_head else ""
    cells = []
    for style, text in zip(styles, texts, strict=True):
        paragraph = styled(style, run(text, bold=is_head), keep)
        cells.append(cell(f"<w:p>{paragraph}</w:p>", fill))
    settings = "<w:cantSplit/>" if max(map(len, texts)) < _LONG_CELL else ""
    if is_head:
        settings += "<w:tblHeader/>"
    return f"<w:tr><w:trPr>{settings}</w:trPr>{''.join(cells)}</w:tr>"


def _spanning_row(text: str, columns: int) -> str:
    span = f'<w:tcPr><w:gridSpan w:val="{columns}"/><w:tcBorders><w:top w:val="nil"/></w:tcBorders></w:tcPr>'
    return f"<w:tr><w:tc>{span}<w:p>{styled('Table Note', run(text))}</w:p></w:tc></w:tr>"
