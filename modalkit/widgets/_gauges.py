"""Gauges for S and δ, as HTML."""

import math
from collections.abc import Callable, Sequence

from ..analysis._design import Design
from ..analysis._soundness import similarity_text
from ..plots._style import figure_text


def gauges(design: Design) -> str:
    selectivity = _gauge(
        "Selectivity S",
        "How many times stiffer the softest parasitic mode is than the stiffest kinematic one",
        figure_text(design.selectivity),
        design.selectivity,
        ticks=(1, 10, 100, 1000),
        scale=math.log10,
    )
    similarity = _gauge(
        "Similarity δ",
        "1 when the kinematic modes span the desired ones exactly. The scale counts the nines",
        similarity_text(design.similarity),
        design.similarity,
        ticks=(0, 0.99, 0.9999, 0.99999999),
        scale=lambda value: -math.log10(max(1 - value, 1e-16)),
    )
    return f'<div class="mk-gauges">{selectivity}{similarity}</div>'


def _gauge(
    name: str,
    meaning: str,
    text: str,
    value: float,
    ticks: Sequence[float],
    scale: Callable[[float], float],
) -> str:
    def percent(value: float) -> float:
        return min(max(100 * scale(value) / scale(ticks[-1]), 0), 100)

    marks = "".join(
        f'<span style="left:{percent(tick):.0f}%;transform:translateX(-{percent(tick):.0f}%)">'
        f"{tick}</span>"
        for tick in ticks
    )
    return (
        f'<div class="mk-gauge" title="{meaning}"><div class="mk-gauge-name">{name}</div>'
        f'<div class="mk-gauge-value">{text}</div>'
        f'<div class="mk-gauge-track"><div style="width:{percent(value):.1f}%"></div></div>'
        f'<div class="mk-gauge-ticks">{marks}</div></div>'
    )
