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
_MAX_SUGGESTIONS = 10

Scope = tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Definition:
    kind: str
    name: str
    element: Element
    scope: Scope
    private: bool

    @property
    def heading(self) -> tuple[str, str, Place]:
        return self.name, self.element.label, self.element.place


class Names:
    """The three kinds of event share one name space, and every other kind has its own."""

    def __init__(self, findings: Findings, files: Iterable[str]) -> None:
        self.findings = findings
        self.files = {PureWindowsPath(name).name for name in files}
        self.of: dict[str, list[Definition]] = defaultdict(list)
        self._known: dict[str, dict[str, Definition]] = defaultdict(dict)
        self._paths: dict[str, dict[str, Definition]] = defaultdict(dict)

    def gather(self, root: Element) -> None:
        self._check_markup(root)
        self._gather(root, (), private=False)

    def define(self, kind: str, element: Element, scope: Scope, private: bool) -> Definition | None:
        if not (name := self.findings.required(element, "name")):
            return None
        path = ".".join((*scope, name))
        # Sequences are reported by their bare names, and one tree may end in another's.
        local = private or kind in ("component", "branch", "functional-event")
        definition = Definition(kind, path if local else name, element, scope, private)
        known, paths = self._known[_space(kind)], self._paths[_space(kind)]
        if first := known.get(definition.name) or (scope and paths.get(path)):
            if kind == "sequence" and first.scope != scope and not first.element.body and not element.body:
                return None
            file, line = first.element.place
            self.findings.add(element.place, f"{name} is defined twice. It is also in {file}, line {line}.")
            return None
        known[definition.name] = paths[path] = definition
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
        """`kind` may be "event", for any of the three."""
        if not (name := self.findings.required(element, attribute)):
            return None
        found = self.find(kind, name, scope)
        if found and kind in ("event", found.kind):
            return found
        words = kind.replace("-", " ")
        if found:
            self.findings.add(element.place, f"{name} is a {found.kind.replace('-', ' ')}, not a {words}.")
        else:
            self.findings.add(element.place, f"The {words} {name} is not defined.{self._hint(kind, name)}")
        return None

    def unexpected(self, element: Element, wanted: str, known: Iterable[str]) -> None:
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
            steps = [definition.name for definition in cycle]
            chain = " → ".join(steps if len(steps) <= 12 else [*steps[:6], "…", *steps[-5:]])
            self.findings.add(cycle[0].element.place, f"{steps[0]} depends on itself, in a cycle: {chain}.")
            return list(uses)

    def _gather(self, container: Element, scope: Scope, private: bool) -> None:
        allowed = {f"define-{kind}": kind for kind in _CONTENTS[container.tag]}
        for element in container.body:
            if kind := allowed.get(element.tag):
                role = self.findings.choice(element, "role", ("public", "private"), "private" if private else "public")
                hidden = role == "private" and bool(scope) and kind != "sequence"
                if self.define(kind, element, scope, hidden) and element.tag in _CONTENTS:
                    self._gather(element, (*scope, element.attributes["name"]), role == "private")
            elif (container.tag, element.tag) == ("opsa-mef", "model-data"):
                self._gather(element, scope, private)
            elif element.tag in _HARMLESS and "event-tree" not in element.attributes:
                self.findings.note(element.place, f"<{element.tag}> is not used. It changes no probability.")
            elif element.tag == "include" and PureWindowsPath(element.attributes.get("file", "")).name in self.files:
                self.findings.note(element.place, "<include> names a file that was given, and is read once.")
            elif (container.tag, element.tag) != ("define-event-tree", "initial-state"):
                self.unexpected(element, f"a part of <{container.tag}>", allowed)

    def _check_markup(self, root: Element) -> None:
        pending = [root]
        while pending:
            element = pending.pop()
            pending += reversed(element.body)
            if element.text:
                self.findings.add(element.place, f"<{element.tag}> holds the stray text “{element.text[:40]}”.")
            for attribute in element.attributes:
                if attribute not in _ATTRIBUTES and not attribute.startswith(("xml", "xsi:")):
                    self.findings.note(
                        element.place, f"The attribute {attribute} is not in the format and is not used."
                    )
            for child in element.children:
                if child.tag == "attributes":
                    self.findings.note(child.place, "<attributes> are not used. They change no probability.")
                if child.tag in ("label", "attributes"):
                    for inner in child.children:
                        if inner.tag != "attribute":
                            self.unexpected(inner, f"a part of <{child.tag}>", ())

    def _hint(self, kind: str, name: str) -> str:
        if len(self.findings.problems) >= _MAX_SUGGESTIONS:  # each one searches every name
            return ""
        known = self._known[_space(kind)]
        if private := next((other for other in known if other.endswith(f".{name}")), None):
            return f" {private} is private, so it needs that full name here."
        return suggestion(name[:80], known) or " If it is in another file, give that file too."


def _space(kind: str) -> str:
    return "event" if kind in EVENT_KINDS else kind
