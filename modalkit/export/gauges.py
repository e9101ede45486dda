"""Gauges for S, δ, each mode's match and the volume, as HTML."""

import html
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ..analysis.design import Design
from ..analysis.soundness import similarity_text
from ..examples.published import published
from ..model.problem import Problem
from ..plots.style import figure_text

_NINES = (0, 0.99, 0.9999, 0.99999999)
Marks = tuple[float, float] | tuple[None, None]


def paper_figures(problem: Problem) -> Marks:
    figures = published(problem)
    return (figures.selectivity, figures.similarity) if figures else (None, None)


@dataclass(frozen=True)
class _Gauge:
    name: str
    meaning: str
    text: str
    value: float
    scale: Callable[[float], float]  # to the share of the dial
    ticks: Sequence[float] = ()
    mark: float | None = None

    def at(self, value: float) -> float:
        return min(max(self.scale(value), 0), 1)

    def as_html(self) -> str:
        ticks = "".join(
            f'<span style="left:{self.at(tick):.0%};transform:translateX(-{self.at(tick):.0%})">'
            f"{tick}</span>"
            for tick in self.ticks
        )
        mark = "" if self.mark is None else f'<b style="left:{self.at(self.mark):.1%}"></b>'
        kind, name = "mk-gauge" + " mk-minor" * (not ticks), html.escape(self.name)
        return (
            f'<div class="{kind}" title="{html.escape(self.meaning)}"><div class="mk-gauge-head">'
            f'<span class="mk-gauge-name">{name}</span>'
            f'<span class="mk-gauge-value">{self.text}</span></div><div class="mk-gauge-track">'
            f'<div style="width:{self.at(self.value):.1%}"></div>{mark}</div>'
            f"{ticks and f'<div class=mk-gauge-ticks>{ticks}</div>'}</div>"
        )


def _nines(cosine: float) -> float:
    return -math.log10(max(1 - cosine, 1e-16)) / 8


def gauge_list(design: Design, paper: Marks) -> list[_Gauge]:
    def noted(meaning: str, mark: float | None) -> str:
        return meaning if mark is None else f"{meaning}. The mark is the paper's {mark}"

    s, delta, used = design.selectivity, design.similarity, design.volume_fraction
    stiffer = "How many times stiffer the softest parasitic mode is than the stiffest kinematic one"
    spans = "1 when the kinematic modes span the desired ones exactly. The scale counts the nines"
    limit = design.checks["volume"].limit if "volume" in design.checks else None
    found = [
        _Gauge(
            "Selectivity S", noted(stiffer, paper[0]), figure_text(s), s,
            lambda value: math.log10(value) / 3, (1, 10, 100, 1000), paper[0],
        ),
        _Gauge(
            "Similarity δ", noted(spans, paper[1]), similarity_text(delta), delta,
            _nines, _NINES, paper[1],
        ),
    ]  # fmt: skip
    for name, match in zip(design.problem.mode_names, design.mode_similarity, strict=True):
        meaning = f"The cosine between {name} and its best fit from the kinematic modes"
        found.append(_Gauge(name, meaning, f"{match:.4f}", match, _nines))
    meaning = "The mean of x over all beams. The mark is its limit"
    return [*found, _Gauge("volume", meaning, f"{used:.0%}", used, float, (), limit)]


def gauges(design: Design, paper: Marks) -> str:
    return f'<div class="mk-gauges">{"".join(g.as_html() for g in gauge_list(design, paper))}</div>'
