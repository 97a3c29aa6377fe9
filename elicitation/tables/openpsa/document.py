"""XML as elements that know their line, and the findings about them."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import NoReturn
from xml.parsers import expat

from elicitation.tables.files import File
from elicitation.tables.openpsa.model import Place
from elicitation.tables.problems import InputError, Problem, refuse
from elicitation.text.wording import listing

MAX_DEPTH = 200
MAX_PROBLEMS = 200
_DECLARED = re.compile(rb"\s*<\?xml[^>]{0,100}?encoding\s*=\s*[\"']([\w.:-]{1,40})[\"']")


@dataclass(eq=False, slots=True)
class Element:
    tag: str
    attributes: dict[str, str]
    place: Place
    children: list["Element"] = field(default_factory=list)
    text: str = ""

    @property
    def body(self) -> list["Element"]:
        """The children, without those that only describe the element."""
        return [child for child in self.children if child.tag not in ("label", "attributes")]

    @property
    def label(self) -> str:
        text = " ".join(child.text for child in self.children if child.tag == "label")
        return " ".join(text.split())


class Findings:
    """Problems and notes, gathered so that they can be listed together.

    A method that reads an attribute records any problem with it and returns a placeholder, so that reading goes on.
    """

    def __init__(self) -> None:
        self.problems: dict[Problem, None] = {}
        self.notes: dict[str, Place] = {}

    def add(self, place: Place, message: str) -> None:
        self.problems[place.problem(message)] = None
        if len(self.problems) >= MAX_PROBLEMS:
            raise InputError([*self.problems, Problem(f"Reading stopped after {MAX_PROBLEMS} problems.")])

    def note(self, place: Place, message: str) -> None:
        """Each note is given once, at the first place where it applies."""
        self.notes.setdefault(message, place)

    def raise_problems(self) -> None:
        """Raises InputError if there are any, in the order of their files and lines."""
        refuse(sorted(self.problems, key=lambda problem: (problem.file, problem.row)))

    def required(self, element: Element, attribute: str) -> str:
        value = element.attributes.get(attribute, "")
        if not value:
            self.add(element.place, f'<{element.tag}> needs {attribute}="…".')
        return value

    def choice(self, element: Element, attribute: str, options: Collection[str], default: str = "") -> str:
        value = element.attributes.get(attribute, default)
        if value in options:
            return value
        self.add(element.place, f"The {attribute} of <{element.tag}> is “{value}”. Use {listing(list(options), 'or')}.")
        return default

    def truth(self, element: Element) -> bool:
        """The value of a Boolean constant."""
        self.check_children(element, 0)
        return self.choice(element, "value", ("true", "false", "1", "0")) in ("true", "1")

    def whole_number(self, element: Element, attribute: str) -> int:
        value = element.attributes.get(attribute, "")
        if re.fullmatch(r"\+?[0-9]{1,9}", value):
            return int(value)
        self.add(element.place, f"The {attribute} of <{element.tag}> is “{value}”. Use a whole number, 0 or more.")
        return 0

    def check_children(self, element: Element, *counts: int) -> bool:
        """Whether the body has one of these numbers of elements, or at least one element if none is given."""
        found = len(element.body)
        fits = found in counts if counts else found > 0
        if fits:
            return True
        wanted = listing([str(count) for count in counts], "or") if counts else "at least 1"
        if found:
            tags = listing([f"<{child.tag}>" for child in element.body[:12]])
            self.add(element.place, f"<{element.tag}> takes {wanted} inside it, but has {found}: {tags}.")
        else:
            self.add(element.place, f"<{element.tag}> takes {wanted} inside it, but has 0.")
        return False


def parse(file: File) -> Element:
    """The file's <opsa-mef> element. Raises InputError."""
    root = _Parser(file.name, _decode(file)).parse()
    if root.tag != "opsa-mef":
        raise InputError([root.place.problem(f"An Open-PSA model starts with <opsa-mef>, not <{root.tag}>.")])
    return root


class _Parser:
    """Entities are refused where they are defined, so none is ever expanded, and nothing outside the file is read."""

    def __init__(self, file_name: str, text: str) -> None:
        self._file_name = file_name
        # XML allows nothing before its declaration. Blank lines there are dropped, but still counted.
        self._text = text.lstrip()
        self._skipped_lines = text.count("\n", 0, len(text) - len(self._text))
        # The elements that are open, below a stand-in for the document, and the pieces of text in each.
        self._open = [Element("", {}, Place(file_name, 0))]
        self._texts: list[list[str]] = [[]]
        self._expat = expat.ParserCreate()

    def parse(self) -> Element:
        parser = self._expat
        parser.buffer_text = True
        parser.StartElementHandler = self._enter
        parser.EndElementHandler = self._leave
        parser.CharacterDataHandler = lambda data: self._texts[-1].append(data)
        parser.EntityDeclHandler = self._refuse_entity_definition
        parser.SkippedEntityHandler = self._refuse_entity
        parser.AttlistDeclHandler = self._refuse_attribute_list
        try:
            parser.Parse(self._text, True)
        except expat.ExpatError as error:
            message = f"This is not well-formed XML: {expat.ErrorString(error.code)}."
            raise InputError.of(message, file=self._file_name, row=error.lineno + self._skipped_lines) from None
        return self._open[0].children[0]

    def _enter(self, tag: str, attributes: dict[str, str]) -> None:
        if len(self._open) > MAX_DEPTH:
            self._stop(
                f"Elements are nested more than {MAX_DEPTH} deep. Move the inner ones into definitions of their own."
            )
        element = Element(tag, {key: value.strip() for key, value in attributes.items()}, self._place())
        self._open[-1].children.append(element)
        self._open.append(element)
        self._texts.append([])

    def _leave(self, tag: str) -> None:
        element = self._open.pop()
        element.text = "".join(self._texts.pop()).strip()

    def _refuse_entity_definition(self, *_: object) -> NoReturn:
        self._stop("Entity definitions are refused. Write the values out in full.")

    def _refuse_entity(self, name: str, is_parameter: bool) -> NoReturn:
        self._stop(f"The entity {name} is not read. Write its value out in full.")

    def _refuse_attribute_list(self, *_: object) -> NoReturn:
        self._stop("<!ATTLIST> is not supported. Write the attributes out in full.")

    def _place(self) -> Place:
        return Place(self._file_name, self._expat.CurrentLineNumber + self._skipped_lines)

    def _stop(self, message: str) -> NoReturn:
        raise InputError([self._place().problem(message)])


def _refuse_mixed(file: File) -> None:
    """UTF-8 with a stray byte would pass for Windows-1252, and its other letters would come out garbled."""
    try:
        file.content.decode()
    except UnicodeDecodeError as error:
        if b"\0" not in file.content and not file.content.decode(errors="ignore").isascii():
            message = "This line has a character that is not UTF-8, unlike the rest of the file. Type it again."
            raise InputError.of(message, file=file.name, row=file.content.count(b"\n", 0, error.start) + 1) from None


def _decode(file: File) -> str:
    """A byte-order mark wins over the declaration, which editors leave behind when they change the encoding."""
    declaration = _DECLARED.match(file.content)
    declared = declaration[1].decode() if declaration else "UTF-8"
    if declared.upper() == "UTF-8":
        _refuse_mixed(file)
    try:
        if declared.upper().startswith(("UTF", "UCS")):
            return file.text()
        return File(file.name, file.content.decode(declared).encode()).text()
    except (LookupError, ValueError):
        message = f"This cannot be read as text in {declared}. Save it again as UTF-8."
        raise InputError.of(message, file=file.name, row=1) from None
