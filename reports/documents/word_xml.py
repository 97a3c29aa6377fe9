"""The pieces of WordprocessingML that python-docx lacks, or builds too slowly for thousands of rows."""

from collections.abc import Sequence
from typing import Any
from xml.sax.saxutils import escape

from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls

from reports.documents.columns import PADDING, Fitted

WASH, RULE = "F3F6F9", "CFD6DE"


def element(tag: str, inside: str = "", attributes: str = "") -> Any:
    return parse_xml(f"<w:{tag} {nsdecls('w')} {attributes}>{inside}</w:{tag}>")


def run(text: str, bold: bool = False) -> str:
    lines = "<w:br/>".join(f'<w:t xml:space="preserve">{escape(line)}</w:t>' for line in text.split("\n"))
    return f"<w:r>{'<w:rPr><w:b/></w:rPr>' * bold}{lines}</w:r>" if text else ""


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
    return field_start(code) + run(shown) + FIELD_END


def cell(paragraphs: str, fill: str = "") -> str:
    shade = f'<w:tcPr><w:shd w:val="clear" w:color="auto" w:fill="{fill}"/></w:tcPr>' if fill else ""
    return f"<w:tc>{shade}{paragraphs}</w:tc>"


def grid(widths: Sequence[float], rows: str, rules: dict[str, tuple[int, str]], padding: float) -> Any:
    """`rules` gives the thickness, in eighths of a point, and the colour of each edge."""
    borders = "".join(
        f'<w:{edge} w:val="single" w:sz="{size}" w:color="{ink}"/>' for edge, (size, ink) in rules.items()
    )
    gaps = {"top": padding, "left": PADDING / 2, "bottom": padding, "right": PADDING / 2}
    margins = "".join(f'<w:{edge} w:w="{round(20 * gap)}" w:type="dxa"/>' for edge, gap in gaps.items())
    columns = "".join(f'<w:gridCol w:w="{round(20 * width)}"/>' for width in widths)
    return element(
        "tbl",
        f'<w:tblPr><w:tblW w:w="{round(20 * sum(widths))}" w:type="dxa"/><w:tblInd w:w="100" w:type="dxa"/>'
        f'<w:tblBorders>{borders}</w:tblBorders><w:tblLayout w:type="fixed"/><w:tblCellMar>{margins}</w:tblCellMar>'
        f"</w:tblPr><w:tblGrid>{columns}</w:tblGrid>{rows}",
    )


def table(part: Fitted) -> Any:
    styles = ["Table Number" if numeric else "Table Text" for numeric in part.numeric]

    def line(texts: Sequence[str], head: bool, keep: bool) -> str:
        cells = "".join(
            cell(f"<w:p>{styled(style, run(text, head), '<w:keepNext/>' * keep)}</w:p>", WASH * head)
            for style, text in zip(styles, texts, strict=True)
        )
        whole = "<w:cantSplit/>" * (max(map(len, texts)) < 400)
        return f"<w:tr><w:trPr>{whole}{'<w:tblHeader/>' * head}</w:trPr>{cells}</w:tr>"

    def beneath(text: str) -> str:
        span = f'<w:tcPr><w:gridSpan w:val="{len(styles)}"/><w:tcBorders><w:top w:val="nil"/></w:tcBorders></w:tcPr>'
        return f"<w:tr><w:tc>{span}<w:p>{styled('Table Note', run(text))}</w:p></w:tc></w:tr>" if text else ""

    kept = len(part.rows) - 1 if len(part.rows) <= 12 and not any(part.under) else 0
    rows = line(part.head, True, True) + "".join(
        line(row, False, at < kept or bool(under)) + beneath(under)
        for at, (row, under) in enumerate(zip(part.rows, part.under, strict=True))
    )
    return grid(part.widths, rows, dict.fromkeys(("top", "bottom", "insideH"), (4, RULE)), 2)
