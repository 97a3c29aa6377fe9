"""Reading formulas and expressions. After a fault they give a placeholder, so that reading can go on."""

import math
import re

from elicitation.tables.openpsa.document import Element
from elicitation.tables.openpsa.model import EVENT_KINDS, Expression, Formula
from elicitation.tables.openpsa.names import Names, Scope, in_words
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
_LEAVES = ("bool", "parameter", "system-mission-time", *_NUMBERS, *TESTS)
_HOURS_PER_YEAR = 8760.0


class TermReader:
    """Reads formulas and expressions. `deviates` counts the random deviates read so far.

    The methods whose names end in `_in` read the one element that is inside a holder.
    """

    def __init__(self, names: Names) -> None:
        self.names = names
        self.findings = names.findings
        self.deviates = 0

    def formula_in(self, holder: Element, scope: Scope) -> Formula:
        if self.findings.check_children(holder, 1):
            return self.formula(holder.body[0], scope)
        return Formula("false")

    def expression_in(self, holder: Element, scope: Scope, tests: bool = False) -> Expression:
        if self.findings.check_children(holder, 1):
            return self.expression(holder.body[0], scope, tests)
        return Expression("invalid", holder.place)

    def truth_in(self, holder: Element) -> bool:
        if not self.findings.check_children(holder, 1):
            return False
        if holder.body[0].tag in ("constant", "bool"):
            return self.findings.truth(holder.body[0])
        self.names.unexpected(holder.body[0], "the value of a house event", ["constant"])
        return False

    def formula(self, element: Element, scope: Scope) -> Formula:
        tag = element.tag
        if tag == "event" or tag in EVENT_KINDS:
            return self._event(element, scope)
        if tag == "constant":
            return Formula("true" if self.findings.truth(element) else "false")
        if tag not in _CONNECTIVES:
            self.names.unexpected(element, "a formula", [*_CONNECTIVES, *EVENT_KINDS])
            return Formula("false")
        self.findings.check_children(element, *_CONNECTIVES[tag])
        args = tuple([self.formula(child, scope) for child in element.body])
        if tag in ("atleast", "cardinality"):
            return self._counting(element, args)
        return Formula(tag, args)

    def expression(self, element: Element, scope: Scope, tests: bool = False) -> Expression:
        """`tests` says whether the expression is in an instruction, where it can ask about the path taken."""
        if element.tag not in OPERATIONS:
            return self._leaf(element, scope, tests) or Expression("invalid", element.place)
        children = self._arguments(element)
        if children is None:
            return Expression("invalid", element.place)
        args = tuple([self.expression(child, scope, tests) for child in children])
        if element.tag in DEVIATES:
            return self._deviate(element, args)
        return Expression(element.tag, element.place, args)

    def _event(self, element: Element, scope: Scope) -> Formula:
        self.findings.check_children(element, 0)
        kind = element.tag
        if "type" in element.attributes:
            kind = self.findings.choice(element, "type", EVENT_KINDS, default=element.tag)
        found = self.names.resolve(kind, element, scope)
        return Formula(found.kind, name=found.name) if found else Formula("false")

    def _counting(self, element: Element, args: tuple[Formula, ...]) -> Formula:
        """<atleast> or <cardinality>."""
        has_maximum = element.tag == "cardinality"
        least = self.findings.whole_number(element, "min")
        most = self.findings.whole_number(element, "max") if has_maximum else 0
        if least > len(args):
            self.findings.add(element.place, f"<{element.tag}> asks for at least {least} of only {len(args)}.")
        elif has_maximum and least > most:
            self.findings.add(element.place, f"<cardinality> asks for at least {least} and at most {most}.")
        return Formula(element.tag, args, min=least, max=most)

    def _deviate(self, element: Element, args: tuple[Expression, ...]) -> Expression:
        """Gives it the next stream, and notes the conventions on which tools differ."""
        if element.tag == "histogram":
            note = "A bin of <histogram> is an upper bound and a value, and its width is its weight."
            self.findings.note(element.place, note)
        if element.tag == "lognormal-deviate" and len(args) == 2:
            note = "<lognormal-deviate> with two arguments is read as μ and σ of the logarithm."
            self.findings.note(element.place, note)
        stream = self.deviates
        self.deviates += 1
        return Expression(element.tag, element.place, args, stream=stream)

    def _arguments(self, element: Element) -> list[Element] | None:
        """The arguments, with the pairs inside <bin> and <case> laid out in line."""
        if not self.findings.check_children(element, *OPERATIONS[element.tag].signatures):
            return None
        if element.tag == "histogram":
            return self._histogram_arguments(element)
        if element.tag == "switch":
            return self._switch_arguments(element)
        return element.body

    def _histogram_arguments(self, element: Element) -> list[Element] | None:
        lower_bound, *bins = element.body
        if not bins or any(child.tag != "bin" for child in bins):
            self.findings.add(element.place, "<histogram> takes a lower bound and then each <bin>.")
            return None
        contents = self._contents_of_pairs(bins)
        return None if contents is None else [lower_bound, *contents]

    def _switch_arguments(self, element: Element) -> list[Element] | None:
        *cases, default = element.body
        if any(child.tag != "case" for child in cases):
            self.findings.add(element.place, "<switch> takes each <case> and then a default.")
            return None
        contents = self._contents_of_pairs(cases)
        return None if contents is None else [*contents, default]

    def _contents_of_pairs(self, pairs: list[Element]) -> list[Element] | None:
        # A list, so that every faulty pair is reported and not only the first.
        sound = [self.findings.check_children(pair, 2) for pair in pairs]
        if not all(sound):
            return None
        return [part for pair in pairs for part in pair.body]

    def _leaf(self, element: Element, scope: Scope, tests: bool) -> Expression | None:
        tag = element.tag
        if tag not in _LEAVES:
            self.names.unexpected(element, "an expression", [*OPERATIONS, *_LEAVES])
            return None
        self.findings.check_children(element, 0)
        if tag == "bool":
            return Expression("number", element.place, value=float(self.findings.truth(element)))
        if tag in _NUMBERS:
            return self._number(element)
        if tag == "parameter":
            return self._parameter(element, scope)
        if tag == "system-mission-time":
            return self._mission_time(element)
        return self._test(element, tests)

    def _number(self, element: Element) -> Expression | None:
        pattern, wanted = _NUMBERS[element.tag]
        text = element.attributes.get("value", "")
        if pattern.fullmatch(text) and math.isfinite(float(text)):
            return Expression("number", element.place, value=float(text))
        self.findings.add(element.place, f"The value of <{element.tag}> is “{text[:40]}”. Use {wanted}.")
        return None

    def _mission_time(self, element: Element) -> Expression:
        hours = Expression(element.tag, element.place)
        if self.findings.choice(element, "unit", ("hours", "years"), "hours") == "hours":
            return hours
        return Expression("div", element.place, (hours, Expression("number", element.place, value=_HOURS_PER_YEAR)))

    def _parameter(self, element: Element, scope: Scope) -> Expression | None:
        found = self.names.resolve("parameter", element, scope)
        if not found:
            return None
        asked = element.attributes.get("unit")
        unit = found.element.attributes.get("unit")
        if asked and unit and asked != unit:
            self.findings.add(element.place, f"{found.name} is in {unit}, not {asked}. Units are not converted.")
        return Expression("parameter", element.place, name=found.name)

    def _test(self, element: Element, allowed: bool) -> Expression | None:
        tag = element.tag
        kind = TESTS[tag]
        if not allowed:
            self.findings.add(element.place, f"<{tag}> is supported only in <if> and <collect-expression>.")
            return None
        name = self.findings.required(element, "name")
        state = self.findings.required(element, "state") if kind == "functional-event" else ""
        if name and all(definition.element.attributes["name"] != name for definition in self.names.of[kind]):
            self.findings.add(element.place, f"The {in_words(kind)} {name} is not defined.")
        return Expression(tag, element.place, name=name, state=state)
