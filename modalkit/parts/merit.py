"""What the finishing minimises: −log λ_{m+1}, with prices on all that would make it unsound.

With the compliance C in a basis of the desired modes Φ and the others N,

    A = ΦᵀCΦ               holds the kinematic compliances,
    T = NᵀCΦ A⁻¹           the tangents of the angles by which those modes stray, and
    P = NᵀCN − T A Tᵀ      the parasitic compliances.
"""

import numpy as np

from ..analysis.design import Design
from ..analysis.soundness import MIN_SIMILARITY
from ..analysis.spectrum import complement
from ..model.arrays import Floats

_FOLLOWED = 12  # the softest parasitic modes, whose shapes may change during a round
_SQUARINGS = 3  # (tr P¹⁶)^(1/16) stands in for P's largest eigenvalue, and sees those near it
_FLOOR, _MARGIN = 0.81, 1.005  # λ_m / μ and the balance, a little within what is sound
_TILT_USED = 0.75  # of the tan² that δ allows
_PRICES = (2.0, 10.0)  # of leaving the sound range, for each factor e
_UNSOUND = 0.01  # for leaving it at all
_SLACK = 0.3  # the worth of a λ_m below μ, which a later move may spend
_ALIGN = 0.02  # the worth of a δ that is better than it must be


class Merit:
    """Lower is better. `mu` is (m,), and the others are the settings of `synthesize`."""

    def __init__(self, desired: Floats, mu: Floats, balance: float, min_similarity: float) -> None:
        self._desired, self._others = desired, complement(desired)
        self._m, self._mu = len(mu), np.sqrt(np.outer(mu, mu))
        self._balance = np.clip(_MARGIN * balance, 1e-3, 0.995)
        self._tilt = _tilt_limit(min_similarity)
        self._price = _PRICES[0]

    def adapt(self, is_sound: bool) -> None:
        """Raise the price of being unsound while the search stays so, and lower it again after."""
        self._price = float(np.clip(self._price * (0.8 if is_sound else 1.25), *_PRICES))

    def basis(self, design: Design) -> Floats:
        """The desired modes, and then the parasitic ones from the softest on."""
        plain = np.hstack([self._desired, self._others])
        compliance, m = plain.T @ design.compliance @ plain, self._m
        a, b = compliance[:m, :m], compliance[m:, :m]
        modes = np.linalg.eigh(compliance[m:, m:] - b @ np.linalg.solve(a, b.T))[1]
        return np.hstack([self._desired, self._others @ modes[:, ::-1]])

    def of_design(self, design: Design) -> tuple[float, float]:
        """How far it lies outside the sound range, and −log λ_{m+1}."""
        moved = design.compliance @ self._desired
        a = self._desired.T @ moved
        tangents = self._others.T @ moved @ np.linalg.inv(a)
        with np.errstate(all="ignore"):
            excess = self._excess(self._levels(a[None]), np.array([(tangents**2).sum()]))[0]
        return float(np.nan_to_num(excess, nan=np.inf)), -float(np.log(design.secondary_stiffness))

    def of_trials(self, compliance: Floats, g: Floats, mg: Floats) -> Floats:
        """For each C + GᵀMG, in the coordinates of `basis`. G and MG are (trials, rank, q)."""
        m = self._m
        followed, rest = slice(m, m + _FOLLOWED), slice(m + _FOLLOWED, None)
        first_rows = compliance[:m] + mg[..., :m].mT @ g
        a, coupling = first_rows[..., :m], first_rows[..., m:]
        with np.errstate(all="ignore"):  # a trial that cuts a part loose may give anything
            tangents = np.linalg.inv(a) @ coupling
            parasitic = compliance[followed, followed] + g[..., followed].mT @ mg[..., followed]
            parasitic -= coupling[..., :_FOLLOWED].mT @ tangents[..., :_FOLLOWED]

            # Among the stiffer modes, no eigenvalue gains more than their trace does.
            trace = compliance.diagonal()[rest].sum()
            trace += np.einsum("trq,trq->t", g[..., rest], mg[..., rest])
            trace -= np.einsum("tmq,tmq->t", coupling[..., _FOLLOWED:], tangents[..., _FOLLOWED:])
            b = compliance[:m, rest]
            now = compliance.diagonal()[rest] - (b * np.linalg.solve(compliance[:m, :m], b)).sum(0)
            stiffer = now.max(initial=0) + np.maximum(trace - now.sum(), 0)

            levels, tilt = self._levels(a), np.einsum("tmq,tmq->t", tangents, tangents)
            excess = self._excess(levels, tilt)
            value = np.log(_softness(parasitic, stiffer) * self._mu.max())
            value += _SLACK * levels[:, 0] + self._price * excess + _UNSOUND * (excess > 0)
            value += _ALIGN * np.log1p(10 * tilt / _tilt_limit(MIN_SIMILARITY))
        return np.where(np.isfinite(value), value, np.inf)

    def _levels(self, a: Floats) -> Floats:
        """log λ / μ of the kinematic modes, falling."""
        return np.asarray(-np.log(np.linalg.eigvalsh(a * self._mu)))

    def _excess(self, levels: Floats, tilt: Floats) -> Floats:
        stiffest, softest = levels[:, 0], levels[:, -1]
        too_stiff = stiffest
        too_soft = np.log(_FLOOR) - stiffest
        unbalanced = (stiffest - softest + np.log(self._balance)) / 2
        astray = np.log(tilt / self._tilt) / 4
        return np.asarray(np.maximum([too_stiff, too_soft, unbalanced, astray], 0).sum(axis=0))


def _tilt_limit(similarity: float) -> float:
    """δ = cos α, so tan² α = 1 / δ² − 1."""
    return _TILT_USED * max(1 / max(similarity, 0.7) ** 2 - 1, 1e-14)


def _softness(parasitic: Floats, stiffer: Floats) -> Floats:
    """A smooth greatest eigenvalue of each P, with one more eigenvalue for the stiffer modes."""
    scale = np.trace(parasitic, axis1=1, axis2=2) + stiffer
    power = parasitic / scale[:, None, None]
    for _ in range(_SQUARINGS):
        power = power @ power
    order = 2 ** (_SQUARINGS + 1)
    total = np.einsum("tij,tij->t", power, power) + (stiffer / scale) ** order
    return np.asarray(scale * total ** (1 / order))
