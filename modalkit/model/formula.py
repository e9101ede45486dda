"""Formulas in x and y. They are parsed and walked through a whitelist, never run as code."""

import ast
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from .arrays import Floats
from .checks import LARGEST, choice
from .errors import ProblemError
from .text import point_text, shown

_LONGEST = 500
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


def evaluate(formula: str, points: Floats, place: str) -> Floats:
    """The formula's value at each point of `points` (points, 2)."""
    if len(formula) > _LONGEST:
        raise ProblemError(f"{place} is longer than {_LONGEST} characters. Use a table instead.")
    place = f"{place} = {shown(formula)}"
    x, y = np.stack([points, points * [1 + 1e-13, 1 + 3e-13]]).transpose(2, 0, 1)
    names = {"x": x, "y": y, "pi": np.pi}
    try:
        with warnings.catch_warnings(action="ignore"):  # Python's advice on its own syntax
            tree = ast.parse(" ".join(formula.translate(_TYPED).split()), mode="eval")
    except (SyntaxError, ValueError, MemoryError, RecursionError):
        raise ProblemError(
            f"{place} is not a formula. Write it like 2 * sin(pi * x / 60) + y^2."
        ) from None
    try:
        with np.errstate(all="ignore"):
            values, nearby = np.broadcast_to(_value(tree.body, names, place), x.shape)
            noise = bool((10 * np.abs(values) <= np.abs(nearby - values)).all())
    except (OverflowError, RecursionError):
        raise ProblemError(f"{place} is too large to work out. Simplify it.") from None
    if not np.isfinite(values).all():
        at = point_text(points[np.argmin(np.isfinite(values))])
        raise ProblemError(f"{place} gives NaN or infinity at {at}. Make it finite there.")
    if np.abs(values).max() > LARGEST:
        raise ProblemError(f"{place} gives more than {LARGEST:g}. Lower its powers.")
    return np.asarray(values * (not noise))  # sin(pi) is 1e-16, and that is no motion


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
        case ast.Tuple():
            raise ProblemError(f"{place} has a comma. Write decimals with a point, as in 1.5.")
    raise ProblemError(
        f"{place}: {shown(ast.unparse(node))} is not allowed. Use numbers, x, y, pi, "
        f"+ - * / ^ and {', '.join(_FUNCTIONS)}."
    )
