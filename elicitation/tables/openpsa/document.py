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

DEEPEST = 200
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
        return " ".join(word for child in self.children if child.tag == "label" for word in child.text.split())


class Findings:
    """Problems and notes, gathered so that they can be listed together."""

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

    def settle(self) -> None:
        refuse(sorted(self.problems, key=lambda problem: (problem.file, problem.row)))

    def required(self, element: Element, attribute: str) -> str:
        if not (value := element.attributes.get(attribute, "")):
            self.add(element.place, f'<{element.tag}> needs {attribute}="…".')
        return value

    def choice(self, element: Element, attribute: str, options: Collection[str], default: str = "") -> str:
        value = element.attributes.get(attribute, default)
        if value in options:
            return value
        self.add(element.place, f"The {attribute} of <{element.tag}> is “{value}”. Use {listing(list(options), 'or')}.")
        return default

    def truth(self, element: Element) -> bool:
        self.holds(element, 0)
        return self.choice(element, "value", ("true", "false", "1", "0")) in ("true", "1")

    def whole(self, element: Element, attribute: str) -> int:
        value = element.attributes.get(attribute, "")
        if re.fullmatch(r"\+?[0-9]{1,9}", value):
            return int(value)
        self.add(element.place, f"The {attribute} of <{element.tag}> is “{value}”. Use a whole number, 0 or more.")
        return 0

    def holds(self, element: Element, *counts: int) -> bool:
        """Whether the body has one of these numbers of elements, or at least one element if none is given."""
        found = len(element.body)
        if fits := (found in counts if counts else found > 0):
            return fits
        wanted = listing([str(count) for count in counts], "or") or "at least 1"
        tags = listing([f"<{child.tag}>" for child in element.body[:12]])
        self.add(element.place, f"<{element.tag}> takes {wanted} inside it, but has {found}{tags and ': ' + tags}.")
        return False


def parse(file: File) -> Element:
    """Entities are refused where they are defined, so none is ever expanded, and nothing outside the file is read."""
    text = _decode(file)
    start = text.lstrip()
    skipped = text.count("\n", 0, len(text) - len(start))
    parser = expat.ParserCreate()
    parser.buffer_text = True
    stack = [Element("", {}, Place(file.name, 0))]
    texts: list[list[str]] = [[]]

    def stop(message: str) -> NoReturn:
        raise InputError.of(message, file=file.name, row=parser.CurrentLineNumber + skipped)

    def enter(tag: str, attributes: dict[str, str]) -> None:
        if len(stack) > DEEPEST:
            stop(f"Elements are nested more than {DEEPEST} deep. Move the inner ones into definitions of their own.")
        place = Place(file.name, parser.CurrentLineNumber + skipped)
        element = Element(tag, {key: value.strip() for key, value in attributes.items()}, place)
        stack[-1].children.append(element)
        stack.append(element)
        texts.append([])

    def leave(tag: str) -> None:
        stack.pop().text = "".join(texts.pop()).strip()

    parser.StartElementHandler = enter
    parser.EndElementHandler = leave
    parser.CharacterDataHandler = lambda data: texts[-1].append(data)
    parser.EntityDeclHandler = lambda *_: stop("Entity definitions are refused. Write the values out in full.")
    parser.SkippedEntityHandler = lambda name, _: stop(f"The entity {name} is not read. Write its value out in full.")
    parser.AttlistDeclHandler = lambda *_: stop("<!ATTLIST> is not supported. Write the attributes out in full.")
    try:
        parser.Parse(start, True)
    except expat.ExpatError as error:
        message = f"This is not well-formed XML: {expat.ErrorString(error.code)}."
        raise InputError.of(message, file=file.name, row=error.lineno + skipped) from None
    root = stack[0].children[0]
    if root.tag != "opsa-mef":
        raise InputError([root.place.problem(f"An Open-PSA model starts with <opsa-mef>, not <{root.tag}>.")])
    return root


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
    declared = match[1].decode() if (match := _DECLARED.match(file.content)) else "UTF-8"
    if declared.upper() == "UTF-8":
        _refuse_mixed(file)
    try:
        if declared.upper().startswith(("UTF", "UCS")):
            return file.text()
        return File(file.name, file.content.decode(declared).encode()).text()
    except (LookupError, ValueError):
        message = f"This cannot be read as text in {declared}. Save it again as UTF-8."
        raise InputError.of(message, file=file.name, row=1) from None
