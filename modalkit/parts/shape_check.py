"""The real shape's figures beside the beam model's."""

from dataclasses import dataclass

from ..analysis.design import Design
from ..analysis.soundness import similarity_text
from ..analysis.spectrum import smallest_cosine
from ..model.arrays import Floats

_AGREEMENT = 0.75  # of the beam model's S and kinematic compliance; less gets a warning


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ShapeCheck:
    """`eigenvalues` and `eigenmodes` of the outline, from so many `triangles`.

    `design` is the beam model that they are compared with.
    """

    design: Design
    eigenvalues: Floats
    eigenmodes: Floats
    triangles: int

    @property
    def selectivity(self) -> float:
        m = self.design.problem.pseudo_mobility
        return float(self.eigenvalues[m] / self.eigenvalues[m - 1])

    @property
    def similarity(self) -> float:
        problem = self.design.problem
        return smallest_cosine(problem.desired_modes, self.eigenmodes[:, : problem.pseudo_mobility])

    @property
    def warnings(self) -> list[str]:
        share, m = self.selectivity / self.design.selectivity, self.design.problem.pseudo_mobility
        stiffer = self.eigenvalues[m - 1] / self.design.eigenvalues[m - 1]
        aligned = self.similarity >= min(0.995, self.design.similarity - 0.003)
        if aligned and min(share, 1 / stiffer) >= _AGREEMENT:
            return []
        return [
            f"The real shape has {share:.0%} of the beam model's S with δ = "
            f"{similarity_text(self.similarity)}, and is {stiffer:.2g} times as stiff in the "
            "desired modes, because its joints are not points. Use larger cells or thinner beams."
        ]

    def __repr__(self) -> str:
        count = self.design.problem.pseudo_mobility + 1
        lines = [f"{'':6}{'beams':>12}{'real shape':>12}"]
        for n in range(count):
            lines.append(
                f"λ{n + 1:<5}{self.design.eigenvalues[n]:12.4g}{self.eigenvalues[n]:12.4g}"
            )
        lines.append(f"{'S':6}{self.design.selectivity:12.4g}{self.selectivity:12.4g}")
        lines.append(f"{'δ':6}{self.design.similarity:12.5f}{self.similarity:12.5f}")
        return "\n".join([*lines, *self.warnings])
