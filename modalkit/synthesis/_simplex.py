"""A sequence of similar linear programmes with few rows and many bounded columns.

    maximise  gain·d − Σᵢ priceᵢ · (how far row i is outside its range),   low ≤ d ≤ high

All but a few columns end at a bound, and the last programme's multipliers predict which.
So HiGHS's dual simplex sees only the doubtful columns, starting from the last basis. Columns
that turn out to be predicted wrongly are added until none is left, so the optimum is exact.
"""

from dataclasses import dataclass

import highspy
import numpy as np

from ..model._checks import Floats, Ints

_TOLERANCE = 1e-9
_OPTIONS: dict[str, bool | int | float | str] = {
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    "simplex_strategy": 1,  # dual
    "simplex_scale_strategy": 0,  # the caller scales the rows
    "simplex_dual_edge_weight_strategy": 0,
    "dual_feasibility_tolerance": _TOLERANCE,
    "primal_feasibility_tolerance": _TOLERANCE,
    "small_matrix_value": 1e-12,
}
_LOWER, _BASIC, _UPPER = range(3)
_STATUS = np.array([highspy.HighsBasisStatus(code) for code in range(3)], dtype=object)


@dataclass(frozen=True, eq=False)
class Programme:
    gain: Floats  # (columns,), as are low and high
    low: Floats
    high: Floats
    rows: Floats  # (rows, columns)
    floor: Floats  # (rows,), as are ceiling and price; −∞ for an inequality
    ceiling: Floats
    price: Floats


class Simplex:
    """Solves one programme after another, and remembers the last basis and multipliers."""

    def __init__(self) -> None:
        self._highs = highspy.Highs()  # type: ignore[no-untyped-call]
        for option, value in _OPTIONS.items():
            self._highs.setOptionValue(option, value)
        self._multipliers = np.empty(0)
        self._basic = np.empty(0, np.intp)  # columns, then slacks; −1 − i stands for row i

    def solve(self, lp: Programme) -> Floats:
        count, columns = lp.rows.shape
        if len(self._multipliers) != count:
            self._multipliers, self._basic = np.zeros(count), -1 - np.arange(count)
        predicted = lp.gain - self._multipliers @ lp.rows  # reduced costs
        size = np.abs(lp.gain) + (np.abs(self._multipliers) + 1e-3) @ np.abs(lp.rows)
        certainty = np.abs(predicted) / (size + 1e-300)
        certainty[self._basic[(self._basic >= 0) & (self._basic < columns)]] = -1
        d = np.where(predicted > 0, lp.high, lp.low)
        working = np.zeros(columns, bool)
        batch = 16 + 8 * count
        working[_smallest(certainty, batch)] = True
        while True:
            self._solve_within(lp, d, np.flatnonzero(working))
            reduced = lp.gain - self._multipliers @ lp.rows
            regret = np.where(predicted > 0, -reduced, reduced)
            wrong = np.flatnonzero(~working & (regret > _TOLERANCE))
            if not len(wrong):
                return d
            # Add those that change sign first on the way from the old multipliers to the new.
            crossing = predicted[wrong] / (predicted[wrong] - reduced[wrong])
            batch *= 2
            working[wrong[_smallest(crossing, batch)]] = True

    def _solve_within(self, lp: Programme, d: Floats, working: Ints) -> None:
        """Optimise d[working] in place, with the other columns left where they are."""
        highs, count = self._highs, len(lp.rows)
        self._pass_model(lp, d, working)
        names = np.concatenate([working, len(d) + np.arange(2 * count)])
        columns, rows = np.full(len(names), _LOWER), np.full(count, _UPPER)
        columns[: len(working)][d[working] >= lp.high[working]] = _UPPER
        columns[np.searchsorted(names, self._basic[self._basic >= 0])] = _BASIC
        rows[-1 - self._basic[self._basic < 0]] = _BASIC
        basis = highspy.HighsBasis()
        basis.col_status, basis.row_status = _STATUS[columns].tolist(), _STATUS[rows].tolist()
        basis.alien = False
        highs.setBasis(basis)
        highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            self._solve_cold()
        solution, basic = highs.getSolution(), highs.getBasicVariables()[1]
        d[working] = solution.col_value[: len(working)]
        self._multipliers = -np.array(solution.row_dual)
        self._basic = np.where(basic < 0, basic, names[np.maximum(basic, 0)])

    def _solve_cold(self) -> None:
        """The old basis can be close to singular for the new rows. Start again, with scaling."""
        highs = self._highs
        highs.clearSolver()
        highs.setOptionValue("simplex_scale_strategy", 2)
        highs.run()
        highs.setOptionValue("simplex_scale_strategy", 0)
        if not highs.getSolution().value_valid:
            raise RuntimeError(f"HiGHS failed: {highs.modelStatusToString(highs.getModelStatus())}")

    def _pass_model(self, lp: Programme, d: Floats, working: Ints) -> None:
        """The working columns, then a slack above and a slack below each row."""
        count, free = len(lp.rows), len(working)
        rows, slacks = lp.rows[:, working], np.arange(2 * count)
        taken = lp.rows @ d - rows @ d[working]
        # Finite slacks make every basis dual feasible, so the solver needs no first phase.
        reach = 1 + np.abs(rows) @ np.maximum(-lp.low, lp.high)[working]
        columns, entries = free + 2 * count, (free + 2) * count
        by_column, minimise = 1, 1
        self._highs.passModel(
            columns, count, entries, by_column, minimise, 0.0,
            np.concatenate([-lp.gain[working], lp.price, lp.price]),
            np.concatenate([lp.low[working], np.zeros(2 * count)]),
            np.concatenate([lp.high[working], 2 * reach, 2 * reach]),
            np.where(np.isinf(lp.floor), lp.floor, np.clip(lp.floor - taken, -reach, reach)),
            np.clip(lp.ceiling - taken, -reach, reach),
            np.concatenate([count * np.arange(free), count * free + slacks]).astype(np.int32),
            (np.arange(entries) % count).astype(np.int32),
            np.concatenate([rows.T.ravel(), np.where(slacks < count, -1.0, 1.0)]),
            np.zeros(columns, np.int32),
        )  # fmt: skip


def _smallest(values: Floats, count: int) -> Ints:
    return np.argpartition(values, count)[:count] if count < len(values) else np.arange(len(values))
