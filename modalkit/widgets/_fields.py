"""The editor's form: a field for each plain value of a problem file."""

from collections.abc import Callable
from functools import partial
from typing import Any

import ipywidgets as w

from ._sketch import Tables
from .elements import button, control, echo, on_input, row, styled

_FIELDS = {  # key: label, tooltip
    "name": ("Name", "The problem's name"),
    "across": ("Cells", "Cells across"),
    "up": ("by", "Cells up"),
    "cell_size": ("Size ({length})", "The side of a cell, or its width and height"),
    "youngs_modulus": ("E ({force}/{length}²)", "Young's modulus"),
    "strength": ("Strength", "The stress that the material may carry. It gives a part's stroke"),
    "width": ("Width ({length})", "A full beam's thickness in the plane"),
    "depth": ("Depth ({length})", "A full beam's thickness out of the plane"),
    "area": ("A ({length}²)", "The area of a full beam's section"),
    "inertia": ("I ({length}⁴)", "The second moment of area of a full beam's section"),
    "mu": (
        "μ ({force}/{length})",
        "The desired modes' stiffness. Leave it empty to have one chosen",
    ),
    "volume_fraction": ("Volume", "The share of the beams that may stay, from 0 to 1"),
    "mode_name": ("Name", "This mode's name"),
    "ux": ("ux", "Motion in x: a number, or a formula in x and y"),
    "uy": ("uy", "Motion in y: a number, or a formula in x and y, such as sin(pi * x / 60)"),
}
HOMES = dict.fromkeys(("width", "depth", "area", "inertia"), "section")
HOMES |= {
    "youngs_modulus": "material",
    "strength": "material",
    "mu": "target",
    "volume_fraction": "target",
}
PRESETS = ("Slide in x", "Slide in y", "Rotate", "Draw arrows", "Formula")


class Fields:
    """`typed` gets a key and its new text, `add` one of PRESETS, and `pick` a mode's number."""

    def __init__(
        self,
        typed: Callable[[str, str], Any],
        add: Callable[[str], Any],
        pick: Callable[[int], Any],
        remove: Callable[[], Any],
    ) -> None:
        self.texts = f = {
            key: control(w.Text, "", tooltip, "field", continuous_update=False)
            for key, (_, tooltip) in _FIELDS.items()
        }
        for key, field in f.items():
            on_input(field, partial(typed, key))
        for key, width in {"across": 75, "up": 55, "cell_size": 110}.items():
            f[key].layout.flex = f"1 1 {width}px"
        self.modes = control(w.Dropdown, "Mode", "The desired mode to show and change", "field")
        self.presets = control(
            w.Dropdown, "", "Add a desired mode", "option", options=["Add…", *PRESETS]
        )
        self._remove = button("Remove", "Remove this mode", remove)
        on_input(self.modes, pick)
        on_input(self.presets, add)
        lines = [
            [f["name"]],
            [f["across"], f["up"], f["cell_size"]],
            [f["youngs_modulus"], f["strength"]],
            [f["width"], f["depth"], f["area"], f["inertia"]],
            [f["mu"], f["volume_fraction"]],
            [self.modes, self.presets],
            [f["mode_name"], self._remove],
            [f["ux"]],
            [f["uy"]],
        ]
        rows = [row(*line, kind="mk-tight") for line in lines]
        rows[5].layout.margin = "14px 0 0"
        self.widget = styled(w.VBox(rows), "mk-side")

    def show(self, tables: Tables, number: int) -> None:
        modes, grid = tables["mode"], tables.get("grid", {})
        mode = modes[number] if modes else {}
        values = {key: tables[home].get(key) for key, home in HOMES.items()}
        values |= dict(zip(("across", "up"), grid.get("cells", [None] * 2), strict=True))
        values |= {"name": tables["name"], "cell_size": grid.get("cell_size")}
        values |= {"mode_name": mode.get("name"), "ux": mode.get("ux"), "uy": mode.get("uy")}
        units = {"force": "force", "length": "length"} | tables.get("units", {})
        drawn = "as drawn" if mode.keys() & {"table", "vector"} else "0"
        hints = {"mu": "chosen", "volume_fraction": "0.6", "ux": drawn, "uy": drawn}
        for key, field in self.texts.items():
            value, label = values[key], _FIELDS[key][0].format(**units)
            many = isinstance(value, list) and key not in ("mu", "cell_size")
            absent = value is None and (
                HOMES.get(key) == "section" or key in ("across", "up", "cell_size")
            )
            field.layout.display = "none" if absent else None
            idle = many or (not modes and key in ("mode_name", "ux", "uy"))
            text = "a list" if many else _text(value)
            echo(
                field, value=text, description=label, disabled=idle, placeholder=hints.get(key, "")
            )
        options = [(mode.get("name") or f"mode {n + 1}", n) for n, mode in enumerate(modes)]
        echo(self.modes, options=options, value=number if modes else None)
        echo(self.presets, index=0)
        self._remove.disabled = not modes


def _text(value: Any) -> str:
    if isinstance(value, list):
        return " ".join(map(_text, value))
    return value if isinstance(value, str) else "" if value is None else f"{value:.12g}"
