"""Formulas of derived questions. They are parsed and checked against a whitelist, and never executed as code."""

import ast
import re
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import reduce
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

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
# What people type, and how Python writes it.
_SYMBOLS = {symbol: symbol for symbol in ("+", "-", "*", "/", "**", "(", ")", ",")}
_SYMBOLS |= {"^": "**", "×": "*", "·": "*", "÷": "/", "−": "-", ";": ","}

T = TypeVar("T")
# A question's code, or a constant.
Leaf = str | float
# The variables in which a term is linear: none for a constant, and None if it is not linear.
Variables = frozenset[str] | None


@dataclass(frozen=True)
class Operation:
    """An operator or function, and how many operands it takes from the stack."""

    function: np.ufunc
    operand_count: int


Step = Leaf | Operation


@dataclass(frozen=True)
class Formula:
    """Steps in postfix order, so that a long formula needs no recursion."""

    steps: tuple[Step, ...]

    @property
    def codes(self) -> list[str]:
        """The questions that it uses, in order of first use."""
        return list(dict.fromkeys(step for step in self.steps if isinstance(step, str)))

    def evaluate(self, values: Mapping[str, NDArray[np.float64]]) -> NDArray[np.float64]:
        """The formula of each sample. Where it is undefined the result is NaN or infinite, with no warning."""

        def value_of(leaf: Leaf) -> ArrayLike:
            return values[leaf] if isinstance(leaf, str) else leaf

        with np.errstate(all="ignore"):
            return np.asarray(self._fold(value_of, _apply))

    def divides_by_zero(self, values: Mapping[str, NDArray[np.float64]]) -> bool:
        """Whether a divisor has both signs among the samples. It then passes zero, and the quotient has no mean."""
        found = []

        def apply(function: np.ufunc, operands: list[ArrayLike]) -> ArrayLike:
            is_inverse = function is np.power and bool(np.all(np.less_equal(operands[1], -1)))
            if function is np.divide or is_inverse:
                divisor = np.asarray(operands[0 if is_inverse else 1])
                found.append((divisor < 0).any() and (divisor > 0).any())
            return _apply(function, operands)

        with np.errstate(all="ignore"):
            self._fold(lambda leaf: values[leaf] if isinstance(leaf, str) else leaf, apply)
        return any(found)

    def linear_in(self, inputs: Mapping[str, Variables]) -> Variables:
        """The variables used, if the formula of their means is the mean of the formula; otherwise None.

        That holds for sums, and for products of independent terms. Different variables are independent, and
        `inputs` gives the same answer for each code.
        """

        def variables_of(leaf: Leaf) -> Variables:
            return inputs[leaf] if isinstance(leaf, str) else frozenset()

        def combine(function: np.ufunc, operands: list[Variables]) -> Variables:
            linear = [variables for variables in operands if variables is not None]
            if len(linear) < len(operands) or not _keeps_the_mean(function, linear):
                return None
            return linear[0] | linear[-1]

        return self._fold(variables_of, combine)

    def _fold(self, of_leaf: Callable[[Leaf], T], combine: Callable[[np.ufunc, list[T]], T]) -> T:
        stack: list[T] = []
        for step in self.steps:
            if isinstance(step, Operation):
                operands = stack[-step.operand_count :]
                del stack[-step.operand_count :]
                stack.append(combine(step.function, operands))
            else:
                stack.append(of_leaf(step))
        return stack[0]


def _apply(function: np.ufunc, operands: list[ArrayLike]) -> ArrayLike:
    if function.nin == 1:
        return function(operands[0])
    return reduce(function, operands)  # min and max take any number


def _keeps_the_mean(function: np.ufunc, operands: list[frozenset[str]]) -> bool:
    """Whether E[f(operands)] = f(E[operands]). Each operand is given by its variables, so a constant is empty."""
    if not any(operands) or function in (np.add, np.subtract, np.negative, np.positive):
        return True
    if function is np.multiply:
        left, right = operands
        return left.isdisjoint(right)
    if function is np.divide:
        _, divisor = operands
        return not divisor
    return False


def parse_formula(text: str) -> Formula:
    """Raises ValueError with a message for the user. A code that is not one word goes in square brackets."""
    if len(text) > LONGEST:
        raise ValueError(f"The formula has {len(text):,} characters, and the limit is {LONGEST:,}.")
    expression, leaves = _as_python(text)
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(expression, mode="eval")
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
    """The formula with one code replaced, and otherwise as it was typed."""
    is_one_word = re.fullmatch(r"[^\W\d]\w*", new)
    written = new if is_one_word else f"[{new.replace(']', ']]')}]"
    return _TOKEN.sub(lambda token: written if _code(token) == old else token[0], text)


def _as_python(text: str) -> tuple[str, dict[str, Leaf]]:
    """The formula with a placeholder for each code and number, and what each placeholder stands for.

    Only operators and placeholders reach Python's parser, so any code is safe, also "lambda" or "in".
    """
    leaves: dict[str, Leaf] = {}
    words = []
    for token in _TOKEN.finditer(text.removeprefix("=")):
        if token["symbol"] or token["function"]:
            words.append(_python_word(token[0]))
        else:
            placeholder = f"v{len(leaves)}"
            leaves[placeholder] = _code(token) or read_number(token["number"], ".")
            words.append(placeholder)
    return " ".join(words), leaves


def _python_word(typed: str) -> str:
    if typed.lower() in _FUNCTIONS:
        return typed.lower()
    if typed in _SYMBOLS:
        return _SYMBOLS[typed]
    raise ValueError(f"{quoted(typed)} is not allowed in a formula. {_ALLOWED}")


def _code(token: re.Match[str]) -> str | None:
    if token["bracketed"]:
        return token["bracketed"].replace("]]", "]")
    return token["code"]


def _postfix(root: ast.expr, leaves: Mapping[str, Leaf], text: str) -> tuple[Step, ...]:
    """Visits each operation before its operands, from right to left. That is postfix order backwards."""
    steps: list[Step] = []
    pending = [root]
    while pending:
        match pending.pop():
            case ast.Name(id=name) if name in leaves:
                steps.append(leaves[name])
            case ast.BinOp(left, operator, right) if type(operator) in _OPERATORS:
                steps.append(Operation(_OPERATORS[type(operator)], 2))
                pending += [left, right]
            case ast.UnaryOp(operator, operand) if type(operator) in _OPERATORS:
                steps.append(Operation(_OPERATORS[type(operator)], 1))
                pending.append(operand)
            case ast.Call(ast.Name(id=name), operands, []) if name in _FUNCTIONS:
                steps.append(_call(name, len(operands)))
                pending += operands
            case _:
                raise ValueError(f"{quoted(text)} is not a formula. {_ALLOWED} Write decimals with a point.")
    return tuple(reversed(steps))


def _call(name: str, operand_count: int) -> Operation:
    function = _FUNCTIONS[name]
    if function.nin == 1 and operand_count != 1:
        raise ValueError(f"{name} takes one value.")
    if function.nin > 1 and operand_count < 2:
        raise ValueError(f"{name} takes two or more values.")
    return Operation(function, operand_count)
