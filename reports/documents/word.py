"""The Word file, made of styles, tables and fields, so that it can be edited and taken into other documents."""

import datetime
import io
from collections.abc import Sequence
from typing import Any

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT, WD_TAB_LEADER
from docx.oxml.ns import qn
from docx.shared import Mm, Pt, RGBColor

from reports.blocks import Figure, Points, Table, Text
from reports.charts.matplotlib import draw
from reports.documents import word_xml as xml
from reports.documents.canvas import Drawing
from reports.documents.columns import WIDTH, fit
from reports.documents.fonts import unprintable
from reports.documents.outline import Outline, outline
from reports.documents.pdf import pictures
from reports.model.content import ReportCopy
from reports.model.parts import Heading, KeyFigures, Part, Remark

_INK, _MUTED, _ACCENT, _WARN, _WARN_WASH = "1C2430", "566172", "0B5CAD", "A33F04", "FDF3E8"
# Arial at 8.5 pt is no wider than DejaVu Sans at this size.
_TABLE_EM = 8.1
# Size, colour, bold, and the space before and after.
_STYLES = {
    "Normal": (10, _INK, False, 0, 7),
    "Title": (22, _INK, True, 0, 12),
    "Heading 1": (14, _ACCENT, True, 20, 7),
    "Heading 2": (11.5, _INK, True, 14, 5),
    "Front Heading": (14, _ACCENT, True, 0, 7),
    "Caption": (9.5, _INK, True, 10, 4),
    "Headline": (11.5, _INK, False, 0, 8),
    "Warning": (9.5, _INK, False, 4, 6),
    "Aside": (9.5, _INK, False, 6, 6),
    "Note": (8.5, _MUTED, False, 3, 6),
    "Point": (10, _INK, True, 7, 2),
    "Quote": (10, _INK, False, 0, 6),
    "List Bullet": (9.5, _INK, False, 0, 6),
    "Picture": (10, _INK, False, 6, 2),
    "Key Figure": (12, _INK, True, 0, 0),
    "Table Text": (8.5, _INK, False, 0, 0),
    "Table Number": (8.5, _INK, False, 0, 0),
    "Table Note": (8.5, _MUTED, False, 0, 0),
    "toc 1": (10, _INK, False, 5, 2),
    "toc 2": (10, _INK, False, 0, 2),
    "Footer": (8, _MUTED, False, 0, 0),
}
_TONES = {"plain": "Normal", "headline": "Headline", "warning": "Warning", "aside": "Aside"}
_NEW_PAGE, _KEEP = "<w:pageBreakBefore/>", "<w:keepNext/>"


def write(report: ReportCopy) -> bytes:
    document = outline(report, paged=True, caution=unprintable(report))
    file = _File(document)
    file.say("Note", document.byline)
    file.say("Title", document.title)
    for part in document.opening:
        file.add(part)
    file.contents(document.contents)
    for part in document.body:
        file.add(part, new_page=part is document.body[0])
    return file.save()


class _File:
    def __init__(self, document: Outline) -> None:
        self.file: Any = docx.Document()
        self.end = self.file.element.body.sectPr
        self.charts: list[tuple[Any, Drawing, str]] = []
        self.bookmarks = 0
        self._styles()
        self._page(document)

    def paragraph(self, style: str, inside: str, settings: str = "") -> None:
        self.end.addprevious(xml.element("p", xml.styled(style, inside, settings)))

    def say(self, style: str, text: str) -> None:
        if text:
            self.paragraph(style, xml.run(text))

    def add(self, part: Part, new_page: bool = False) -> None:
        match part:
            case Heading():
                self.bookmarks += 1
                mark = f'w:id="{self.bookmarks}"'
                text = f'<w:bookmarkStart {mark} w:name="{_bookmark(part)}"/>{xml.run(part.numbered)}'
                settings = _NEW_PAGE * (new_page or part.new_page)
                self.paragraph(f"Heading {part.level}", f"{text}<w:bookmarkEnd {mark}/>", settings)
            case Text():
                self.say("Normal", part.text)
            case Remark():
                self.paragraph(_TONES[part.tone], xml.run(part.label and f"{part.label} ", True) + xml.run(part.text))
            case KeyFigures():
                self._key_figures(part)
            case Points():
                for point in part.points:
                    self.say("Point", point.title)
                    self.say("Normal", point.text)
                    for detail in point.details:
                        self.say("List Bullet" if part.dissent else "Note", detail)
                    self.say("Quote", point.quote and f"“{point.quote}”")
            case Figure():
                alt = f"Chart: {part.table.title}. Its numbers are in the table that follows."
                for drawing in draw(part.chart):
                    self.charts.append((self.file.add_paragraph(style="Picture"), drawing, alt))
                self.say("Note", part.caption)
                self.add(part.table)
            case Table():
                for each in fit(part, _TABLE_EM):
                    self.say("Caption", each.title)
                    self.end.addprevious(xml.table(each))
                    self.paragraph("Note", xml.run(each.note))

    def contents(self, headings: Sequence[Heading]) -> None:
        """The entries are links already. Word adds their page numbers when it opens the file."""
        self.paragraph("Front Heading", xml.run("Contents"), _NEW_PAGE)
        depth = 2 if len(headings) < 60 else 1
        headings = [heading for heading in headings if heading.level <= depth]
        for heading in headings:
            name = _bookmark(heading)
            page = "<w:r><w:tab/></w:r>" + xml.field(rf"PAGEREF {name} \h")
            link = f'<w:hyperlink w:anchor="{name}">{xml.run(heading.numbered)}{page}</w:hyperlink>'
            start = xml.field_start(rf'TOC \o "1-{depth}" \h \z') * (heading is headings[0])
            self.paragraph(f"toc {heading.level}", start + link + xml.FIELD_END * (heading is headings[-1]))
        self.file.settings.element.find(qn("w:compat")).addprevious(xml.element("updateFields", "", 'w:val="true"'))

    def save(self) -> bytes:
        images = pictures([drawing for _, drawing, _ in self.charts])
        for (paragraph, drawing, alt), image in zip(self.charts, images, strict=True):
            shape = paragraph.add_run().add_picture(io.BytesIO(image), width=Pt(drawing.width))
            shape._inline.docPr.set("descr", alt)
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
            cells.append(xml.cell(inside, _WARN_WASH if each.alert else xml.WASH))
        cells += [xml.cell("<w:p/>")] * (-len(cells) % across)
        rows = "".join(
            f"<w:tr><w:trPr><w:cantSplit/></w:trPr>{''.join(cells[at : at + across])}</w:tr>"
            for at in range(0, len(cells), across)
        )
        gaps = dict.fromkeys(("insideH", "insideV"), (24, "FFFFFF"))
        self.end.addprevious(xml.grid([WIDTH / across] * across, rows, gaps, 1))
        self.paragraph("Table Text", "")

    def _styles(self) -> None:
        styles = self.file.styles
        for name, (size, colour, bold, before, after) in _STYLES.items():
            if name not in styles:
                styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH, builtin=name.startswith("toc"))
                styles[name].base_style = styles["Normal"]
            font, spacing = styles[name].font, styles[name].paragraph_format
            # The template's theme fonts would win over a named one.
            styles[name].element.get_or_add_rPr()._remove_rFonts()
            font.name, font.size, font.bold, font.color.rgb = "Arial", Pt(size), bold, RGBColor.from_string(colour)
            spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before), Pt(after), 1.1
        for name in ("Caption", "Point", "Headline"):
            styles[name].paragraph_format.keep_with_next = True
        for name, edge, fill in (("Warning", _WARN, _WARN_WASH), ("Aside", xml.RULE, "auto")):
            after = styles[name].element.pPr.spacing
            after.addprevious(xml.element("pBdr", f'<w:left w:val="single" w:sz="18" w:space="6" w:color="{edge}"/>'))
            after.addprevious(xml.element("shd", "", f'w:val="clear" w:color="auto" w:fill="{fill}"'))
        for name in ("Warning", "Aside", "Quote", "Table Note", "toc 2"):
            styles[name].paragraph_format.left_indent = Pt(9)
        styles["Table Number"].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.RIGHT
        styles["Footer"].paragraph_format.tab_stops.clear_all()
        for name in ("toc 1", "toc 2", "Footer"):
            leader = WD_TAB_LEADER.SPACES if name == "Footer" else WD_TAB_LEADER.DOTS
            styles[name].paragraph_format.tab_stops.add_tab_stop(Pt(WIDTH), WD_TAB_ALIGNMENT.RIGHT, leader)
        styles.element.find(f".//{qn('w:lang')}").set(qn("w:val"), "en-GB")

    def _page(self, document: Outline) -> None:
        page, about = self.file.sections[0], self.file.core_properties
        page.page_width, page.page_height = Mm(210), Mm(297)
        page.left_margin = page.right_margin = (Mm(210) - Pt(WIDTH)) // 2
        page.top_margin = page.bottom_margin = Mm(22)
        number = xml.run("Page ") + xml.field("PAGE", "1") + xml.run(" of ") + xml.field("NUMPAGES", "1")
        line = xml.styled("Footer", f"{xml.run(document.footer)}<w:r><w:tab/></w:r>{number}")
        blank = page.footer.paragraphs[0]._p
        blank.getparent().replace(blank, xml.element("p", line))
        about.title, about.author, about.comments = document.title[:255], document.author[:255], ""
        about.created = about.modified = datetime.datetime.now(datetime.UTC)


def _bookmark(heading: Heading) -> str:
    return "_" + heading.anchor.replace("-", "_")
