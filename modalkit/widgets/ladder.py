"""The lowest eigenvalues on a log axis, as SVG in the theme's colours."""

import html

import numpy as np

from ..model.arrays import Floats
from ..model.problem import Problem
from ..plots.style import figure_text

_LEFT, _RIGHT, _TOP = 50, 365, 26
_PARASITIC = 5  # so many are shown


def ladder(
    problem: Problem, values: Floats, others: Floats | None, other_name: str, height: int = 225
) -> str:
    """Dots and squares for `values`, and rings for the `others` that they are compared with."""
    m, bottom = problem.pseudo_mobility, height - 22
    exponents = np.log10(values[: m + _PARASITIC])
    compared = np.empty(0) if others is None else np.log10(others[: len(exponents)])
    everything = np.concatenate([exponents, compared])
    low, high = int(np.floor(everything.min())), int(np.ceil(everything.max() + 1e-9))
    across = np.linspace(_LEFT + 25, _RIGHT - 20, len(exponents))

    def up(exponent: float) -> float:
        return round(bottom - (bottom - _TOP) * (exponent - low) / (high - low), 1)

    legend = f"λ ({problem.units.stiffness}): ● kinematic, ■ parasitic"
    legend += f", ○ {other_name}" * (others is not None)
    gap = up(exponents[m - 1]) - up(exponents[m])
    shapes = [
        f'<text y="14">{html.escape(legend)}</text>',
        f'<rect x="{_LEFT}" width="{_RIGHT - _LEFT}" y="{up(exponents[m])}" height="{gap:.1f}" '
        'fill="var(--mk-good)" opacity="0.13"/>',
    ]
    shapes += [
        f'<path d="M{_LEFT} {up(exponent)}H{_RIGHT}" stroke="var(--mk-line)"/>'
        f'<text x="{_LEFT - 5}" y="{up(exponent) + 4}" text-anchor="end">10'
        f'<tspan dy="-4" font-size="9">{exponent}</tspan></text>'
        for exponent in range(low, high + 1, 1 + (high - low) * 28 // height)
    ]
    shapes += [
        f'<circle cx="{x:.0f}" cy="{up(exponent)}" r="8" fill="none" stroke="var(--mk-muted)"/>'
        for x, exponent in zip(across, compared, strict=False)
    ]
    for number, (x, exponent) in enumerate(zip(across, exponents, strict=True)):
        radius, colour = (5, "accent") if number < m else (0, "warn")
        shapes.append(
            f'<rect x="{x - 5:.0f}" y="{up(exponent) - 5}" width="10" height="10" rx="{radius}" '
            f'fill="var(--mk-{colour})"><title>{figure_text(10**exponent)}</title></rect>'
            f'<text x="{x:.0f}" y="{height - 4}" text-anchor="middle">{number + 1}</text>'
        )
    frame = f'class="mk-ladder" viewBox="0 0 370 {height}" fill="var(--mk-muted)"'
    return f"<svg {frame}>{''.join(shapes)}</svg>"
