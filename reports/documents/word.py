"""The Word file, made of styles, tables and fields, so that it can be edited and taken into other documents."""

import datetime
import io
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, assert_never

import docx
from docx.oxml.ns import qn
from docx.shared import Mm, Pt

from reports.blocks import Figure, Points, Table, Text
from reports.charts.matplotlib import draw
from reports.documents import word_xml as xml
from reports.documents.assembly import AssembledDocument, assemble
from reports.documents.canvas import Drawing
from reports.documents.columns import WIDTH, fit
from reports.documents.fonts import unprintable
from reports.documents.pdf import pictures
from reports.documents.word_styles import WARN_WASH, add_styles
from reports.model.content import ReportCopy
from reports.model.parts import Badge, Heading, KeyFigures, Part, Picture, Remark, Statements

# Arial at 8.5 pt is no wider than DejaVu Sans at this size.
_TABLE_EM = 8.1
_TONES = {"plain": "Normal", "headline": "Headline", "warning": "Warning", "aside": "Aside"}
_NEW_PAGE = "<w:pageBreakBefore/>"
# With this many entries, the contents list only the chapters.
_LONG_CONTENTS = 60


def write(report: ReportCopy) -> bytes:
    return typeset(assemble(report, paged=True, caution=unprintable(report)))


def typeset(document: AssembledDocument) -> bytes:
    file = _File(document)
    file.say("Note", document.byline)
    file.say("Title", document.title)
    for part in document.opening:
        file.add(part)
    if document.body:
        file.contents(document.contents)
    for part in document.body:
        file.add(part, new_page=part is document.body[0])
    return file.save()


@dataclass(frozen=True)
class _Picture:
    """A chart, and the paragraph that waits for its image. All images are made at once, which is much faster."""

    paragraph: Any
    drawing: Drawing
    description: str


class _File:
    """A Word file that is written from start to end."""

    def __init__(self, document: AssembledDocument) -> None:
        self.file: Any = docx.Document()
        # The page's settings must stay last in the body, so everything goes in before them.
        self.end = self.file.element.body.sectPr
        self.charts: list[_Picture] = []
        self.bookmarks = 0
        add_styles(self.file.styles)
        self._page(document)
        self._properties(document)

    def paragraph(self, style: str, inside: str, settings: str = "") -> None:
        self.end.addprevious(xml.element("p", xml.styled(style, inside, settings)))

    def say(self, style: str, text: str) -> None:
        if text:
            self.paragraph(style, xml.run(text))

    def add(self, part: Part, new_page: bool = False) -> None:
        match part:
            case Heading():
                self._heading(part, new_page or part.new_page)
            case Text():
                self.say("Normal", part.text)
            case Remark():
                label = xml.run(f"{part.label} ", bold=True) if part.label else ""
                self.paragraph(_TONES[part.tone], label + xml.run(part.text))
            case KeyFigures():
                self._key_figures(part)
            case Points():
                self._points(part)
            case Figure():
                self._chart(part, part.description)
                self._table(part.table)
            case Picture():
                self.say("Caption", part.title)
                self._chart(part.figure, part.description)
            case Badge():
                self.say("Verdict Above" if part.region == "above" else "Verdict", part.text)
            case Statements():
                for point in part.points:
                    self.paragraph("Statement", xml.run(f"{point.title}. ", bold=True) + xml.run(point.in_full))
            case Table():
                self._table(part)
            case _:
                assert_never(part)

    def _heading(self, heading: Heading, new_page: bool) -> None:
        self.bookmarks += 1
        start = f'<w:bookmarkStart w:id="{self.bookmarks}" w:name="{_bookmark(heading)}"/>'
        end = f'<w:bookmarkEnd w:id="{self.bookmarks}"/>'
        self.paragraph(
            f"Heading {heading.level}", start + xml.run(heading.numbered) + end, _NEW_PAGE if new_page else ""
        )

    def _points(self, points: Points) -> None:
        for point in points.points:
            self.say("Point", point.title)
            self.say("Normal", point.text)
            for detail in point.details:
                self.say("List Bullet" if points.dissent else "Note", detail)
            if point.quote:
                self.say("Quote", f"“{point.quote}”")

    def _chart(self, figure: Figure, description: str) -> None:
        for drawing in draw(figure.chart):
            self.charts.append(_Picture(self.file.add_paragraph(style="Picture"), drawing, description))
        self.say("Note", figure.caption)

    def _table(self, table: Table) -> None:
        for part in fit(table, _TABLE_EM):
            self.say("Caption", part.title)
            self.end.addprevious(xml.table(part))
            # Even an empty note is written, because Word joins tables that have no paragraph between them.
            self.paragraph("Note", xml.run(part.note))

    def contents(self, headings: Sequence[Heading]) -> None:
        """The entries are links already. Word adds their page numbers when it opens the file."""
        self.paragraph("Front Heading", xml.run("Contents"), _NEW_PAGE)
        depth = 2 if len(headings) < _LONG_CONTENTS else 1
        headings = [heading for heading in headings if heading.level <= depth]
        for heading in headings:
            name = _bookmark(heading)
            page = "<w:r><w:tab/></w:r>" + xml.field(rf"PAGEREF {name} \h")
            entry = f'<w:hyperlink w:anchor="{name}">{xml.run(heading.numbered)}{page}</w:hyperlink>'
            # One field spans all the entries.
            if heading is headings[0]:
                entry = xml.field_start(rf'TOC \o "1-{depth}" \h \z') + entry
            if heading is headings[-1]:
                entry += xml.FIELD_END
            self.paragraph(f"toc {heading.level}", entry)
        self.file.settings.element.find(qn("w:compat")).addprevious(xml.element("updateFields", "", 'w:val="true"'))

    def save(self) -> bytes:
        images = pictures([chart.drawing for chart in self.charts])
        for chart, image in zip(self.charts, images, strict=True):
            shape = chart.paragraph.add_run().add_picture(io.BytesIO(image), width=Pt(chart.drawing.width))
            shape._inline.docPr.set("descr", chart.description)
            shape._inline.attrib.update({"distL": "0", "distR": "0"})
        content = io.BytesIO()
        self.file.save(content)
        return content.getvalue()

    def _key_figures(self, part: KeyFigures) -> None:
        across = len(part.figures) if len(part.figures) <= 4 else 3
        cells = []
        for each in part.figures:
            lines = (("Note", each.label), ("Key Figure", each.value), ("Note", each.detail))
            inside = "".join(f"<w:p>{xml.styled(style, xml.run(text))}</w:p>" for style, text in lines)
            cells.append(xml.cell(inside, WARN_WASH if each.alert else xml.WASH))
        while len(cells) % across:
            cells.append(xml.cell("<w:p/>"))
        rows = "".join(
            f"<w:tr><w:trPr><w:cantSplit/></w:trPr>{''.join(cells[at : at + across])}</w:tr>"
            for at in range(0, len(cells), across)
        )
        gaps = xml.borders(("insideH", "insideV"), thickness=24, colour="FFFFFF")
        self.end.addprevious(xml.grid([WIDTH / across] * across, rows, gaps, padding=1))
        self.paragraph("Table Text", "")

    def _page(self, document: AssembledDocument) -> None:
        page = self.file.sections[0]
        page.page_width = Mm(210)
        page.page_height = Mm(297)
        page.left_margin = page.right_margin = (Mm(210) - Pt(WIDTH)) // 2
        page.top_margin = page.bottom_margin = Mm(22)
        number = xml.run("Page ") + xml.field("PAGE", "1") + xml.run(" of ") + xml.field("NUMPAGES", "1")
        line = xml.styled("Footer", f"{xml.run(document.footer)}<w:r><w:tab/></w:r>{number}")
        blank = page.footer.paragraphs[0]._p
        blank.getparent().replace(blank, xml.element("p", line))

    def _properties(self, document: AssembledDocument) -> None:
        about = self.file.core_properties
        # A property holds 255 characters.
        about.title = document.title[:255]
        about.author = document.author[:255]
        about.comments = ""
        about.created = about.modified = datetime.datetime.now(datetime.UTC)


def _bookmark(heading: Heading) -> str:
    return "_" + heading.anchor.replace("-", "_")
