"""Formulas in x and y. They are parsed and walked through a whitelist, never run as code."""

import ast
from collections.abc import Callable
from typing import Any

import numpy as np

from ._checks import Floats, ProblemError, choice, point_text, shown

_LONGEST = 500
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.UAdd: np.positive,
    ast.USub: np.negative,
}
_FUNCTIONS: dict[str, np.ufunc] = {
    "sin": np.sin, "cos": np.cos, "tan": np.tan,
    "asin": np.arcsin, "acos": np.arccos, "atan": np.arctan, "atan2": np.arctan2,
    "sinh": np.sinh, "cosh": np.cosh, "tanh": np.tanh,
    "exp": np.exp, "log": np.log, "sqrt": np.sqrt, "hypot": np.hypot,
    "abs": np.abs, "sign": np.sign, "min": np.minimum, "max": np.maximum,
}  # fmt: skip


def evaluate(formula: str, points: Floats, place: str) -> Floats:
    """The formula's value at each point of `points` (points, 2)."""
    if len(formula) > _LONGEST:
        raise ProblemError(f"{place} is longer than {_LONGEST} characters. Use a table instead.")
    place = f"{place} = {shown(formula)}"
    names = {"x": points[:, 0], "y": points[:, 1], "pi": np.pi}
    try:
        tree = ast.parse(formula.strip().replace("^", "**"), mode="eval")
    except (SyntaxError, ValueError, MemoryError, RecursionError):
        raise ProblemError(
            f"{place} is not a formula. Write it like 2 * sin(pi * x / 60) + y^2."
        ) from None
    try:
        with np.errstate(all="ignore"):
            values = np.broadcast_to(_value(tree.body, names, place), len(points)).astype(float)
    except (OverflowError, RecursionError):
        raise ProblemError(f"{place} is too large to work out. Simplify it.") from None
    if not np.isfinite(values).all():
        at = point_text(points[np.argmin(np.isfinite(values))])
        raise ProblemError(f"{place} gives NaN or infinity at {at}. Make it finite there.")
    return values


def _value(node: ast.expr, names: dict[str, Any], place: str) -> Any:
    match node:
        case ast.Constant(int() | float() as number) if not isinstance(number, bool):
            return float(number)
        case ast.Name(name):
            return names[choice(name, names, place)]
        case ast.UnaryOp(sign, operand) if type(sign) in _OPERATORS:
            return _OPERATORS[type(sign)](_value(operand, names, place))
        case ast.BinOp(left, operator, right) if type(operator) in _OPERATORS:
            return _OPERATORS[type(operator)](*(_value(n, names, place) for n in (left, right)))
        case ast.Call(ast.Name(name), arguments, []):
            function = _FUNCTIONS[choice(name, _FUNCTIONS, place)]
            if len(arguments) != function.nin:
                raise ProblemError(f"{place}: {name} takes {function.nin} value(s) in brackets.")
            return function(*(_value(argument, names, place) for argument in arguments))
    raise ProblemError(
        f"{place}: {shown(ast.unparse(node))} is not allowed. Use numbers, x, y, pi, "
        f"+ - * / ^ and {', '.join(_FUNCTIONS)}."
    )
