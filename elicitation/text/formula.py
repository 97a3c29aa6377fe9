"""Formulas of derived questions. They are parsed and checked against a whitelist, and never executed as code."""

import ast
import re
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from elicitation.text.numbers import quoted, read_number
from elicitation.text.wording import listing

LONGEST = 2000
_OPERATORS: dict[type[ast.AST], np.ufunc] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
}
_FUNCTIONS: dict[str, np.ufunc] = {
    "exp": np.exp,
    "ln": np.log,
    "log10": np.log10,
    "sqrt": np.sqrt,
    "abs": np.absolute,
    "min": np.minimum,
    "max": np.maximum,
}
_ALLOWED = f"Use question codes, numbers, + - * / ^, parentheses, and {listing(list(_FUNCTIONS))}."
_TOKEN = re.compile(
    r"\[(?P<bracketed>(?:[^\]]|\]\])+)\]"
    r"|(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?%?)"
    r"|(?P<function>[^\W\d]\w*)(?=\s*\()"
    r"|(?P<code>[^\W\d]\w*)"
    r"|(?P<symbol>\*\*|\S)"
)
_SYMBOLS = {"^": "**", "**": "**", "×": "*", "·": "*", "÷": "/", "−": "-", ";": ","} | {s: s for s in "+-*/(),"}

# A question's code, a constant, or an operation with the number of operands that it takes from the stack.
Step = str | float | tuple[np.ufunc, int]


@dataclass(frozen=True)
class Formula:
    """Steps in postfix order, so that a long formula needs no recursion."""

    steps: tuple[Step, ...]

    @property
    def codes(self) -> list[str]:
        return list(dict.fromkeys(step for step in self.steps if isinstance(step, str)))

    def evaluate(self, values: Mapping[str, NDArray[np.float64]]) -> NDArray[np.float64]:
        def apply(operation: np.ufunc, operands: list[Any]) -> Any:
            return operation(*operands) if operation.nin == 1 else reduce(operation, operands)

        with np.errstate(all="ignore"):
            return self._fold(lambda leaf: values[leaf] if isinstance(leaf, str) else leaf, apply)

    def linear_in(self, inputs: Mapping[str, frozenset[str] | None], independent: bool) -> frozenset[str] | None:
        """The variables used, if the formula of their means is the mean of the formula; otherwise None.

        That holds for sums, and for products of independent terms. `inputs` gives the same answer for each code.
        """

        def apply(operation: np.ufunc, operands: list[Any]) -> frozenset[str] | None:
            if None in operands:
                return None
            first, last = operands[0], operands[-1]
            linear = (
                not any(operands)
                or operation in (np.add, np.subtract, np.negative, np.positive)
                or (operation is np.multiply and (not first or not last or (independent and not first & last)))
                or (operation is np.divide and not last)
            )
            return first | last if linear else None

        return self._fold(lambda leaf: inputs[leaf] if isinstance(leaf, str) else frozenset(), apply)

    def _fold(self, leaf: Callable[[str | float], Any], apply: Callable[[np.ufunc, list[Any]], Any]) -> Any:
        stack: list[Any] = []
        for step in self.steps:
            if isinstance(step, tuple):
                operation, count = step
                stack[-count:] = [apply(operation, stack[-count:])]
            else:
                stack.append(leaf(step))
        return stack[0]


def parse_formula(text: str) -> Formula:
    """Raises ValueError with a message for the user. A code that is not one word goes in square brackets."""
    if len(text) > LONGEST:
        raise ValueError(f"The formula has {len(text):,} characters, and the limit is {LONGEST:,}.")
    # Only operators and placeholders reach Python's parser, so any code is safe, also "lambda" or "in".
    leaves: dict[str, str | float] = {}
    words = []
    for token in _TOKEN.finditer(text.removeprefix("=")):
        if token["symbol"] or token["function"]:
            word = token[0].lower() if token[0].lower() in _FUNCTIONS else _SYMBOLS.get(token[0])
            if word is None:
                raise ValueError(f"{quoted(token[0])} is not allowed in a formula. {_ALLOWED}")
        else:
            word = f"v{len(leaves)}"
            leaves[word] = _code(token) or read_number(token["number"], ".")
        words.append(word)
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(" ".join(words), mode="eval")
    except (SyntaxError, RecursionError, MemoryError):
        raise ValueError(
            f"{quoted(text)} is not a complete formula. Check its parentheses, and that an operator stands "
            "between every two terms. Put a code with spaces or signs in square brackets."
        ) from None
    formula = Formula(_postfix(tree.body, leaves, text))
    if not formula.codes:
        raise ValueError(f"{quoted(text)} uses no question. Write it with their codes, as in A * B.")
    return formula


def rename_in_formula(text: str, old: str, new: str) -> str:
    written = new if re.fullmatch(r"[^\W\d]\w*", new) else f"[{new.replace(']', ']]')}]"
    return _TOKEN.sub(lambda token: written if _code(token) == old else token[0], text)


def _code(token: re.Match[str]) -> str | None:
    return token["bracketed"].replace("]]", "]") if token["bracketed"] else token["code"]


def _postfix(root: ast.expr, leaves: Mapping[str, str | float], text: str) -> tuple[Step, ...]:
    steps: list[Step] = []
    pending = [root]
    while pending:
        match pending.pop():
            case ast.Name(id=name) if name in leaves:
                steps.append(leaves[name])
            case ast.BinOp(left, operator, right) if type(operator) in _OPERATORS:
                steps.append((_OPERATORS[type(operator)], 2))
                pending += [left, right]
            case ast.UnaryOp(operator, operand) if type(operator) in _OPERATORS:
                steps.append((_OPERATORS[type(operator)], 1))
                pending.append(operand)
            case ast.Call(ast.Name(id=name), operands, []) if name in _FUNCTIONS:
                single = _FUNCTIONS[name].nin == 1
                if not operands or (len(operands) == 1) != single:
                    raise ValueError(f"{name} takes {'one value' if single else 'two or more values'}.")
                steps.append((_FUNCTIONS[name], len(operands)))
                pending += operands
            case _:
                raise ValueError(f"{quoted(text)} is not a formula. {_ALLOWED} Write decimals with a point.")
    return tuple(reversed(steps))
