"""Folded answers, tables and load cases."""

import html
from dataclasses import dataclass

from ..analysis.design import Design
from ..analysis.load_cases import load_cases as telling_loads
from ..analysis.soundness import similarity_text
from ..examples.published import Published, published
from ..model.checks import instance
from ..model.errors import ProblemError
from ..plots.style import subscript

Point = tuple[float, float]


@dataclass(frozen=True, repr=False)
class _Output:
    text: str
    markup: str

    def __repr__(self) -> str:
        return self.text

    def _repr_html_(self) -> str:
        return self.markup


def answer(text: str) -> object:
    """Text that a notebook shows folded, under the word Answer."""
    folded = f"<details><summary><b>Answer</b></summary><p>{html.escape(text)}</p></details>"
    return _Output("Answer", folded)


def beside_paper(*designs: Design) -> object:
    """A table of the eigenvalues, S and δ of designs for one example, below the paper's."""
    figures = [published(instance(d, Design, "design", "a Design").problem) for d in designs]
    if len(set(figures)) != 1 or (paper := figures[0]) is None:
        raise ProblemError("Give designs for one and the same of the paper's three examples.")
    count = len(paper.eigenvalues)

    def line(name: str, found: Design | Published) -> list[str]:
        values = [f"{value:,.1f}" for value in (*found.eigenvalues[:count], found.selectivity)]
        return [name, *values, similarity_text(min(found.similarity, 1 - 1e-9))[:10]]

    rows = [
        ["", *(f"λ{subscript(n + 1)}" for n in range(count)), "S", "δ"],
        line("The paper", paper),
    ]
    rows += [line(f"modalkit, {d.settings.get('method', 'given')} method", d) for d in designs]
    cells = ("".join(f"<td>{html.escape(cell)}</td>" for cell in row) for row in rows)
    markup = "<table>" + "".join(f"<tr>{row}</tr>" for row in cells) + "</table>"
    return _Output("\n".join("  ".join(row) for row in rows), markup)


def load_cases(design: Design) -> dict[str, dict[Point, Point]]:
    """The pull panel's presets by name, as forces for `design.deform`."""
    nodes = instance(design, Design, "design", "a Design").problem.structure.nodes.tolist()
    return {
        name: {(nodes[node][0], nodes[node][1]): (fx, fy) for node, fx, fy in forces}
        for name, forces in telling_loads(design)
    }
