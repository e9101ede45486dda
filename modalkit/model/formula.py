"""Formulas in the coordinates: parsed and walked through a whitelist, never run as code."""

import ast
import warnings
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .arrays import Floats
from .checks import choice
from .errors import ProblemError
from .limits import LARGEST
from .text import point_text, shown

_LONGEST = 500
_NUDGE = np.array([1e-13, 3e-13, 7e-13])  # of each coordinate: a little more than rounding
_TYPED = str.maketrans(
    {"^": "**", "²": "**2", "³": "**3", "−": "-", "–": "-", "×": "*", "·": "*", "π": "pi", "#": "?"}
)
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


def evaluate(formula: str, points: Floats, axes: Sequence[str], place: str) -> Floats:
    """The formula's value at each of `points` (points, dimensions), whose columns `axes` names."""
    if len(formula) > _LONGEST:
        raise ProblemError(f"{place} is longer than {_LONGEST} characters. Use a table instead.")
    place = f"{place} = {shown(formula)}"
    tree = _parsed(formula, place)
    values = _values_at(tree, points, axes, place)
    if not np.isfinite(values).all():
        point = points[np.argmin(np.isfinite(values))]
        raise ProblemError(
            f"{place} gives NaN or infinity at {point_text(point)}. Make it finite there.",
            points=[point],
        )
    if np.abs(values).max() > LARGEST:
        raise ProblemError(f"{place} gives more than {LARGEST:g}. Lower its powers.")

    # sin(pi) is 1e-16, and that is no motion. Such values change by far more than their own
    # size when the points are nudged.
    nudged = _values_at(tree, points * (1 + _NUDGE[: len(axes)]), axes, place)
    is_rounding = (np.abs(nudged - values) >= 10 * np.abs(values)).all()
    return np.zeros(len(points)) if is_rounding else values


def _parsed(formula: str, place: str) -> ast.expr:
    one_line = " ".join(formula.translate(_TYPED).split())
    try:
        with warnings.catch_warnings(action="ignore"):  # Python's advice on its own syntax
            return ast.parse(one_line, mode="eval").body
    except (SyntaxError, ValueError, MemoryError, RecursionError):
        raise ProblemError(
            f"{place} is not a formula. Write it like 2 * sin(pi * x / 60) + y^2."
        ) from None


def _values_at(tree: ast.expr, points: Floats, axes: Sequence[str], place: str) -> Floats:
    names = dict(zip(axes, points.T, strict=True)) | {"pi": np.pi}
    try:
        with np.errstate(all="ignore"):
            return np.broadcast_to(_value(tree, names, place), len(points))
    except (OverflowError, RecursionError):
        raise ProblemError(f"{place} is too large to work out. Simplify it.") from None


def _value(node: ast.expr, names: dict[str, Any], place: str) -> Any:
    match node:
        case ast.Constant(int() | float() as number) if not isinstance(number, bool):
            return float(number)
        case ast.Name(name):
            return names[choice(name, names, place)]
        case ast.UnaryOp(sign, operand) if type(sign) in _OPERATORS:
            return _OPERATORS[type(sign)](_value(operand, names, place))
        case ast.BinOp(left, operator, right) if type(operator) in _OPERATORS:
            operation = _OPERATORS[type(operator)]
            return operation(_value(left, names, place), _value(right, names, place))
        case ast.Call(ast.Name(name), arguments, []):
            function = _FUNCTIONS[choice(name, _FUNCTIONS, place)]
            if len(arguments) != function.nin:
                raise ProblemError(f"{place}: {name} takes {function.nin} value(s) in brackets.")
            return function(*(_value(argument, names, place) for argument in arguments))
        case ast.Tuple():
            raise ProblemError(f"{place} has a comma. Write decimals with a point, as in 1.5.")
    raise ProblemError(
        f"{place}: {shown(ast.unparse(node))} is not allowed. Use numbers, {', '.join(names)}, "
        f"+ - * / ^ and {', '.join(_FUNCTIONS)}."
    )
