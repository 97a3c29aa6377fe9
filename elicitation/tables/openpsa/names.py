"""Finding every definition in the files, and what a name refers to."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from pathlib import PureWindowsPath

from elicitation.tables.openpsa.document import Element, Findings
from elicitation.tables.openpsa.model import EVENT_KINDS, Place
from elicitation.tables.problems import suggestion

_DATA = {"basic-event", "house-event", "parameter"}
_TREE = {*_DATA, "gate", "component", "CCF-group"}
# What each container may define.
_CONTENTS = {
    "opsa-mef": {*_TREE, "fault-tree", "event-tree", "initiating-event", "rule"} - {"component"},
    "model-data": _DATA,
    "define-fault-tree": _TREE,
    "define-component": _TREE,
    "define-event-tree": {"functional-event", "sequence", "branch"},
}
# These only name sets of sequences or of initiating events, and change no probability.
_HARMLESS = ("define-consequence", "define-consequence-group", "define-initiating-event-group")
_UNSUPPORTED = {
    "define-substitution": "It edits cut sets, and an exact calculation has none. Write the rule as gates.",
    "define-alignment": "Assess each phase as a model of its own, with its house events set.",
    "define-initiating-event-group": "Name the event tree on each initiating event instead.",
    "include": "Give the included file together with this one.",
    "set-gate": "Switch between the formulas with a house event.",
    **dict.fromkeys(("set-basic-event", "set-parameter"), "Switch between two basic events with a house event."),
    **dict.fromkeys(
        ("define-extern-library", "define-extern-function", "extern-function"),
        "A model may not run outside code. Write the function as an expression.",
    ),
}
_ATTRIBUTES = {"name", "value", "role", "unit", "type", "min", "max", "model", "level", "state", "direction", "file"}
_ATTRIBUTES |= {"event-tree", "functional-event"}
# These go by their path even when they are not private.
_LOCAL_KINDS = ("component", "branch", "functional-event")
_MAX_SUGGESTIONS = 10

# The names of the containers around an element, outermost first.
Scope = tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Definition:
    """An element that defines something. `kind` is its tag without "define-"."""

    kind: str
    name: str
    element: Element
    scope: Scope
    private: bool

    @property
    def heading(self) -> tuple[str, str, Place]:
        """The fields that every `Named` starts with."""
        return self.name, self.element.label, self.element.place


class Names:
    """Every definition. `of` lists them by kind, in the order of the files.

    The three kinds of event share one name space, and every other kind has its own.
    """

    def __init__(self, findings: Findings, files: Iterable[str]) -> None:
        self.findings = findings
        self.files = {PureWindowsPath(name).name for name in files}
        self.of: dict[str, list[Definition]] = defaultdict(list)
        # By name space, and then by the name that a definition goes by, or by its full path.
        self._known: dict[str, dict[str, Definition]] = defaultdict(dict)
        self._paths: dict[str, dict[str, Definition]] = defaultdict(dict)

    def gather(self, root: Element) -> None:
        """Adds the definitions of one file."""
        self._check_markup(root)
        self._gather(root, (), private=False)

    def define(self, kind: str, element: Element, scope: Scope, private: bool) -> Definition | None:
        """None if the element has no name, or the name is taken."""
        name = self.findings.required(element, "name")
        if not name:
            return None
        path = ".".join((*scope, name))
        goes_by = path if private or kind in _LOCAL_KINDS else name
        definition = Definition(kind, goes_by, element, scope, private)
        known = self._known[_space(kind)]
        paths = self._paths[_space(kind)]
        earlier = known.get(goes_by)
        if earlier is None and scope:
            earlier = paths.get(path)
        if earlier:
            if not _is_shared_sequence(earlier, definition):
                file, line = earlier.element.place
                self.findings.add(element.place, f"{name} is defined twice. It is also in {file}, line {line}.")
            return None
        known[goes_by] = definition
        paths[path] = definition
        self.of[kind].append(definition)
        return definition

    def find(self, kind: str, name: str, scope: Scope) -> Definition | None:
        """By a path from the innermost container outwards, and then as a public name."""
        paths = self._paths[_space(kind)]
        for depth in range(len(scope), 0, -1):
            if found := paths.get(".".join((*scope[:depth], name))):
                return found
        return self._known[_space(kind)].get(name) or paths.get(name)

    def resolve(self, kind: str, element: Element, scope: Scope, attribute: str = "name") -> Definition | None:
        """What the element refers to, or None with a problem reported. `kind` may be "event", for any of the three."""
        name = self.findings.required(element, attribute)
        if not name:
            return None
        found = self.find(kind, name, scope)
        if found is None:
            self.findings.add(element.place, f"The {in_words(kind)} {name} is not defined.{self._hint(kind, name)}")
            return None
        if kind not in ("event", found.kind):
            self.findings.add(element.place, f"{name} is a {in_words(found.kind)}, not a {in_words(kind)}.")
            return None
        return found

    def unexpected(self, element: Element, wanted: str, known: Iterable[str]) -> None:
        """Reports an element that cannot be what is `wanted` here, with advice or the nearest of the `known` tags."""
        if advice := _UNSUPPORTED.get(element.tag):
            self.findings.add(element.place, f"<{element.tag}> is not supported. {advice}")
        else:
            hint = suggestion(element.tag[:80], sorted(known))
            self.findings.add(element.place, f"<{element.tag}> is not supported as {wanted}.{hint}")

    def in_order(self, uses: Mapping[Definition, Collection[Definition]]) -> list[Definition]:
        """What is used before what uses it. A cycle is reported, and the order is then arbitrary."""
        try:
            return list(TopologicalSorter(uses).static_order())
        except CycleError as error:
            cycle = error.args[1][::-1]
            names = [definition.name for definition in cycle]
            if len(names) > 12:
                names = [*names[:6], "…", *names[-5:]]
            chain = " → ".join(names)
            self.findings.add(cycle[0].element.place, f"{names[0]} depends on itself, in a cycle: {chain}.")
            return list(uses)

    def _gather(self, container: Element, scope: Scope, private: bool) -> None:
        """`private` is the role that the container's definitions have unless they state one."""
        kinds = {f"define-{kind}": kind for kind in _CONTENTS[container.tag]}
        for element in container.body:
            if element.tag in kinds:
                self._gather_definition(kinds[element.tag], element, scope, private)
            elif container.tag == "opsa-mef" and element.tag == "model-data":
                self._gather(element, scope, private)
            elif container.tag == "define-event-tree" and element.tag == "initial-state":
                continue  # read later, with the tree's instructions
            elif note := self._why_harmless(element):
                self.findings.note(element.place, note)
            else:
                self.unexpected(element, f"a part of <{container.tag}>", kinds)

    def _gather_definition(self, kind: str, element: Element, scope: Scope, private: bool) -> None:
        default_role = "private" if private else "public"
        private = self.findings.choice(element, "role", ("public", "private"), default_role) == "private"
        # Outside any container there is nothing to be private to, and sequences are reported by their bare names.
        hidden = private and bool(scope) and kind != "sequence"
        definition = self.define(kind, element, scope, hidden)
        if definition and element.tag in _CONTENTS:
            self._gather(element, (*scope, element.attributes["name"]), private)

    def _why_harmless(self, element: Element) -> str | None:
        """The note for an element that can be passed over. None if it cannot be."""
        if element.tag in _HARMLESS and "event-tree" not in element.attributes:
            return f"<{element.tag}> is not used. It changes no probability."
        if element.tag == "include" and PureWindowsPath(element.attributes.get("file", "")).name in self.files:
            return "<include> names a file that was given, and is read once."
        return None

    def _check_markup(self, root: Element) -> None:
        """Reports what the later stages would pass over in silence."""
        pending = [root]
        while pending:
            element = pending.pop()
            pending += reversed(element.body)
            if element.text:
                self.findings.add(element.place, f"<{element.tag}> holds the stray text “{element.text[:40]}”.")
            for attribute in element.attributes:
                if attribute not in _ATTRIBUTES and not attribute.startswith(("xml", "xsi:")):
                    note = f"The attribute {attribute} is not in the format and is not used."
                    self.findings.note(element.place, note)
            for child in element.children:
                if child.tag in ("label", "attributes"):
                    self._check_description(child)

    def _check_description(self, description: Element) -> None:
        if description.tag == "attributes":
            self.findings.note(description.place, "<attributes> are not used. They change no probability.")
        for child in description.children:
            if child.tag != "attribute":
                self.unexpected(child, f"a part of <{description.tag}>", ())

    def _hint(self, kind: str, name: str) -> str:
        if len(self.findings.problems) >= _MAX_SUGGESTIONS:  # each one searches every name
            return ""
        known = self._known[_space(kind)]
        for other in known:
            if other.endswith(f".{name}"):
                return f" {other} is private, so it needs that full name here."
        return suggestion(name[:80], known) or " If it is in another file, give that file too."


def _space(kind: str) -> str:
    return "event" if kind in EVENT_KINDS else kind


def in_words(kind: str) -> str:
    return kind.replace("-", " ")


def _is_shared_sequence(first: Definition, second: Definition) -> bool:
    """Several trees may each declare the same sequence, as long as none gives it instructions."""
    if second.kind != "sequence" or first.scope == second.scope:
        return False
    return not first.element.body and not second.element.body
