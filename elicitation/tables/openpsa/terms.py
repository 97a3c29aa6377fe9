"""Reading formulas and expressions. After a fault they give a placeholder, so that reading can go on."""

import math
import re

from elicitation.tables.openpsa.document import Element
from elicitation.tables.openpsa.model import DEFAULT_MISSION_TIME, EVENT_KINDS, Expression, Formula
from elicitation.tables.openpsa.names import Names, Scope
from elicitation.tables.openpsa.operations import DEVIATES, OPERATIONS

# The numbers of arguments that each connective allows; none listed means one or more.
_CONNECTIVES: dict[str, tuple[int, ...]] = {
    **dict.fromkeys(("and", "or", "xor", "iff", "nand", "nor", "atleast", "cardinality"), ()),
    "not": (1,),
    "imply": (2,),
}
_NUMBERS = {
    "int": (re.compile(r"[+-]?[0-9]+"), "a whole number"),
    "float": (re.compile(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?"), "a number such as 0.0025 or 2.5e-3"),
}
TESTS = {"test-initiating-event": "initiating-event", "test-functional-event": "functional-event"}


class Terms:
    def __init__(self, names: Names) -> None:
        self.names = names
        self.findings = names.findings
        self.deviates = 0

    def formula_in(self, holder: Element, scope: Scope) -> Formula:
        return self.formula(holder.body[0], scope) if self.findings.holds(holder, 1) else Formula("false")

    def expression_in(self, holder: Element, scope: Scope, tests: bool = False) -> Expression:
        if self.findings.holds(holder, 1):
            return self.expression(holder.body[0], scope, tests)
        return Expression("invalid", holder.place)

    def truth_in(self, holder: Element) -> bool:
        if not self.findings.holds(holder, 1):
            return False
        if holder.body[0].tag in ("constant", "bool"):
            return self.findings.truth(holder.body[0])
        self.names.unexpected(holder.body[0], "the value of a house event", ["constant"])
        return False

    def formula(self, element: Element, scope: Scope) -> Formula:
        tag = element.tag
        if tag in ("event", *EVENT_KINDS):
            self.findings.holds(element, 0)
            kind = self.findings.choice(element, "type", EVENT_KINDS, tag) if "type" in element.attributes else tag
            found = self.names.resolve(kind, element, scope)
            return Formula(found.kind, name=found.name) if found else Formula("false")
        if tag == "constant":
            return Formula("true" if self.findings.truth(element) else "false")
        if tag not in _CONNECTIVES:
            self.names.unexpected(element, "a formula", [*_CONNECTIVES, *EVENT_KINDS])
            return Formula("false")
        self.findings.holds(element, *_CONNECTIVES[tag])
        args = [self.formula(child, scope) for child in element.body]
        least = self.findings.whole(element, "min") if tag in ("atleast", "cardinality") else 0
        most = self.findings.whole(element, "max") if tag == "cardinality" else 0
        if least > len(args):
            self.findings.add(element.place, f"<{tag}> asks for at least {least} of only {len(args)}.")
        elif tag == "cardinality" and least > most:
            self.findings.add(element.place, f"<cardinality> asks for at least {least} and at most {most}.")
        return Formula(tag, tuple(args), min=least, max=most)

    def expression(self, element: Element, scope: Scope, tests: bool = False) -> Expression:
        """`tests` says whether the expression is in an instruction, where it can ask about the path taken."""
        tag, place = element.tag, element.place
        if tag not in OPERATIONS:
            return self._leaf(element, scope, tests) or Expression("invalid", place)
        if (children := self._arguments(element)) is None:
            return Expression("invalid", place)
        args = tuple([self.expression(child, scope, tests) for child in children])
        if tag not in DEVIATES:
            return Expression(tag, place, args)
        if tag == "histogram":
            self.findings.note(
                place, "A bin of <histogram> is an upper bound and a value, and its width is its weight."
            )
        if tag == "lognormal-deviate" and len(args) == 2:
            self.findings.note(place, "<lognormal-deviate> with two arguments is read as μ and σ of the logarithm.")
        self.deviates += 1
        return Expression(tag, place, args, stream=self.deviates - 1)

    def _arguments(self, element: Element) -> list[Element] | None:
        """The arguments, with the pairs inside <bin> and <case> laid out in line."""
        if not self.findings.holds(element, *OPERATIONS[element.tag].forms):
            return None
        body = element.body
        if element.tag == "histogram":
            before, pairs, after, tag, shape = body[:1], body[1:], [], "bin", "a lower bound and then each <bin>"
        elif element.tag == "switch":
            before, pairs, after, tag, shape = [], body[:-1], body[-1:], "case", "each <case> and then a default"
        else:
            return body
        if any(pair.tag != tag for pair in pairs) or (before and not pairs):
            self.findings.add(element.place, f"<{element.tag}> takes {shape}.")
            return None
        if [pair for pair in pairs if not self.findings.holds(pair, 2)]:
            return None
        return [*before, *(part for pair in pairs for part in pair.body), *after]

    def _leaf(self, element: Element, scope: Scope, tests: bool) -> Expression | None:
        tag, place = element.tag, element.place
        leaves = ("bool", "parameter", "system-mission-time", *_NUMBERS, *TESTS)
        if tag not in leaves:
            self.names.unexpected(element, "an expression", [*OPERATIONS, *leaves])
            return None
        self.findings.holds(element, 0)
        if tag == "bool":
            return Expression("number", place, value=float(self.findings.truth(element)))
        if tag in _NUMBERS:
            pattern, wanted = _NUMBERS[tag]
            text = element.attributes.get("value", "")
            if pattern.fullmatch(text) and math.isfinite(float(text)):
                return Expression("number", place, value=float(text))
            self.findings.add(place, f"The value of <{tag}> is “{text[:40]}”. Use {wanted}.")
            return None
        if tag == "parameter":
            return self._parameter(element, scope)
        if tag == "system-mission-time":
            time = Expression(tag, place)
            if self.findings.choice(element, "unit", ("hours", "years"), "hours") == "hours":
                return time
            return Expression("div", place, (time, Expression("number", place, value=DEFAULT_MISSION_TIME)))
        return self._test(element, tests)

    def _parameter(self, element: Element, scope: Scope) -> Expression | None:
        if not (found := self.names.resolve("parameter", element, scope)):
            return None
        asked, unit = element.attributes.get("unit"), found.element.attributes.get("unit")
        if asked and unit and asked != unit:
            self.findings.add(element.place, f"{found.name} is in {unit}, not {asked}. Units are not converted.")
        return Expression("parameter", element.place, name=found.name)

    def _test(self, element: Element, allowed: bool) -> Expression | None:
        tag, kind = element.tag, TESTS[element.tag]
        if not allowed:
            self.findings.add(element.place, f"<{tag}> is supported only in <if> and <collect-expression>.")
            return None
        name = self.findings.required(element, "name")
        state = self.findings.required(element, "state") if kind == "functional-event" else ""
        if name and all(definition.element.attributes["name"] != name for definition in self.names.of[kind]):
            self.findings.add(element.place, f"The {kind.replace('-', ' ')} {name} is not defined.")
        return Expression(tag, element.place, name=name, state=state)
