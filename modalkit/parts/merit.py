"""What the finishing minimises: −log S, with prices on all that would make S meaningless."""

import numpy as np

from ..analysis.spectrum import complement
from ..model.arrays import Floats

_POWER = 12  # of the norm that stands in for the softest parasitic mode
_TILT = 0.003  # tan² of the angle to the desired modes at δ = 0.9985
_PRICE = 2.0
_ALIGN = 0.05


class Merit:
    """Lower is better. With C in the basis of the desired modes Φ and the others N,

    A = ΦᵀCΦ holds the kinematic compliances, T = NᵀCΦ A⁻¹ the tangents of their tilt, and
    NᵀCN − T A Tᵀ the parasitic compliances.
    """

    def __init__(self, desired: Floats, mu: Floats, balance: float) -> None:
        self._desired, self._others = desired, complement(desired)
        self._scale, self._balance = np.sqrt(np.outer(mu, mu)), max(balance, 1e-3)

    def exact(self, compliances: Floats) -> Floats:
        """For each C of (trials, q, q)."""
        a, b, rest = self._blocks(compliances, self._others)
        tangents = b @ np.linalg.inv(a)
        return self._value(a, tangents, np.asarray(np.linalg.eigvalsh(rest - tangents @ b.mT)))

    def estimate(self, compliance: Floats, g: Floats, mg: Floats) -> Floats:
        """For each C + GᵀMG, if the parasitic modes kept their shapes."""
        a, b, rest = self._blocks(compliance, self._others)
        others = self._others @ np.linalg.eigh(rest - b @ np.linalg.solve(a, b.T))[1]
        a, b, rest = self._blocks(compliance, others)
        m, basis = len(a), np.hstack([self._desired, others])
        g, mg = ((part.reshape(-1, len(basis)) @ basis).reshape(part.shape) for part in (g, mg))
        change = g.mT @ mg[..., :m]
        a, b = a + change[:, :m], b + change[:, m:]
        tangents = b @ np.linalg.inv(a)
        parasitic = rest.diagonal() + np.einsum("trq,trq->tq", g[..., m:], mg[..., m:])
        return self._value(a, tangents, parasitic - np.einsum("tqm,tqm->tq", tangents, b))

    def _blocks(self, compliance: Floats, others: Floats) -> tuple[Floats, Floats, Floats]:
        moved = compliance @ self._desired
        return self._desired.T @ moved, others.T @ moved, others.T @ compliance @ others

    def _value(self, a: Floats, tangents: Floats, parasitic: Floats) -> Floats:
        with np.errstate(all="ignore"):  # a trial that cuts a part loose may give anything
            levels = -np.log(np.linalg.eigvalsh(a * self._scale))  # log λ / μ, falling
            stiffest, softest, top = levels[:, 0], levels[:, -1], parasitic.max(axis=1)
            softness = np.log(top) + np.log(((parasitic.T / top) ** _POWER).sum(axis=0)) / _POWER
            tilt = np.einsum("tqm,tqm->t", tangents, tangents) / _TILT
            excess = [
                stiffest,
                np.log(0.81) - stiffest,
                (stiffest - softest + np.log(self._balance)) / 2,
                np.log(tilt) / 4,
            ]
            value = softness + np.log(self._scale.max()) + stiffest + _ALIGN * np.log1p(10 * tilt)
            value += _PRICE * np.maximum(excess, 0).sum(axis=0)
        return np.where(np.isfinite(value), value, np.inf)
