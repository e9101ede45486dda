"""The one loop under scripts, studies and panels."""

import copy
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from ..analysis.design import Design
from ..analysis.history import History, PackedX, Step
from ..analysis.presence import X_MIN
from ..analysis.soundness import similarity_text
from ..analysis.threads import one_thread
from ..model.arrays import Floats, frozen
from ..model.checks import whole
from ..model.errors import warn
from ..model.problem import Problem, mu_per_mode
from .gradient import GradientMethod
from .mu import doubt_on
from .progress import progress_bar
from .settings import DEFAULTS, Targets, between, checked, chosen_mu_note, resolve
from .variables import Variables

_RESUME = 0.5  # where the schedules take up a design that has already formed
_ENDINGS = {
    "iterations": "Finished after {} steps",
    "converged": "Converged after {} steps",
    "interrupted": "Interrupted after {} steps",
    None: "At step {}",
}


class Method(Protocol):
    def start(self) -> Floats: ...
    def step(self, design: Design, targets: Targets) -> Floats: ...


class Stepper:
    """An optimisation that advances when asked. It takes the settings of `synthesize`.

    `mu`, `nu` and `volume_fraction` may be set between steps. A new μ or volume late in a run
    lengthens it, so that half of the `iterations` remain for meeting the new target.
    """

    def __init__(self, problem: Problem, **settings: Any) -> None:
        self._problem, self._settings = problem, resolve(problem, settings)
        self._mu = mu_per_mode(self.mu, problem)
        self._variables = variables = Variables(problem, self._settings["symmetry"], self.mu)
        self._note = chosen_mu_note(problem, settings.get("mu"))
        if doubt := doubt_on(self.mu, problem):
            warn(doubt)
        self._kind: Any = GradientMethod
        if self._settings["method"] == "paper":
            from .paper import _PaperMethod

            self._kind = _PaperMethod
        self._method: Method = self._kind(problem, variables, self._settings)
        start = self._settings["start"]
        x = self._method.start() if start is None else np.array(start)
        self._current = Design(
            problem, frozen(variables.spread(np.maximum(variables.gather(x), X_MIN)))
        )
        self._start = self._current
        self._steps: list[Step] = []
        self._clocks: list[tuple[tuple[int, float], int, Any, float]] = []  # before each step
        self._total: int = self._settings["iterations"]
        self._origin = (0, 0.0 if start is None else _RESUME)  # a step, and the progress there
        self._stopped: str | None = None

    @property
    def mu(self) -> Any:
        """One limit on the primary stiffnesses, or a tuple with one per mode."""
        return self._settings["mu"]

    @mu.setter
    def mu(self, value: ArrayLike) -> None:
        self._retarget("mu", value)
        self._mu = mu_per_mode(self.mu, self._problem)

    @property
    def volume_fraction(self) -> float:
        return float(self._settings["volume_fraction"])

    @volume_fraction.setter
    def volume_fraction(self, value: float) -> None:
        self._retarget("volume_fraction", value)

    @property
    def nu(self) -> Any:
        """The next step's move limit. Set a number, (first, last), or None for the default."""
        nu = self._settings["nu"]
        return between(nu[0], nu[1], self._progress**2) if isinstance(nu, tuple) else nu

    @nu.setter
    def nu(self, value: ArrayLike | None) -> None:
        default = DEFAULTS[self._settings["method"]]["nu"]
        self._settings |= checked(self._problem, {"nu": default if value is None else value})

    @property
    def iteration(self) -> int:
        """The number of steps taken."""
        return len(self._steps)

    @property
    def iterations(self) -> int:
        """The number of steps after which the run ends."""
        return self._total

    @property
    def stop_reason(self) -> str | None:
        """None while the run is under way, then "iterations", "converged" or "interrupted"."""
        return "iterations" if self.iteration >= self._total else self._stopped

    @property
    def done(self) -> bool:
        return self.stop_reason in ("iterations", "converged")

    @property
    def history(self) -> History:
        return History(self._steps)

    @property
    def design(self) -> Design:
        """The design as it stands. Later steps do not change it."""
        design = copy.copy(self._current)  # with what has been worked out for it
        vars(design).update(
            history=self.history, settings=dict(self._settings), stop_reason=self.stop_reason
        )
        return design

    @property
    def status(self) -> str:
        """Where the run stands, and what does not hold, in words."""
        design = self.design
        verdict = "Sound" if design.sound else "Not sound" if self.done else "Not sound yet"
        details = "; ".join(design.shortfalls) or "every constraint holds"
        return f"{_ENDINGS[self.stop_reason].format(self.iteration)}. {verdict}: {details}."

    def step(self) -> Step:
        """Take one step, even past the end, and return its record."""
        before, volume = self._current, self.volume_fraction * len(self._current.x)
        targets = Targets(
            self._mu, self.nu, volume, self._progress, max(self._total - self.iteration, 1)
        )
        clock = self._origin, self._total, self.mu, self.volume_fraction
        with one_thread():
            after = Design(self._problem, frozen(self._method.step(before, targets)))
            step = Step(
                iteration=self.iteration + 1,
                eigenvalues=after.eigenvalues,
                selectivity=after.selectivity,
                similarity=after.similarity,
                volume=after.volume,
                mu=targets.mu,
                nu=targets.nu,
                volume_limit=volume,
                _x=PackedX(after.x),
            )
        self._current, self._stopped = after, None  # Ctrl-C is not noticed between these lines
        self._steps += [step]
        self._clocks += [clock]
        at_rest = (
            self._settings["method"] == "paper"
            and np.abs(after.x - before.x).max() < 1e-6 * targets.nu
        )
        if at_rest and self.design.feasible:
            self._stopped = "converged"
        return step

    def design_at(self, iteration: int) -> Design:
        """The design after that many steps, judged by the targets that it had then."""
        if whole(iteration, "iteration", 0, self.iteration) == self.iteration:
            return self.design
        x = self._steps[iteration - 1].x if iteration else None
        *_, mu, volume_fraction = self._clocks[max(iteration - 1, 0)]
        return Design(
            self._problem,
            self._start.x if x is None else x,
            history=History(self._steps[:iteration]),
            settings=self._settings | {"mu": mu, "volume_fraction": volume_fraction},
        )

    def rewind(self, iteration: int) -> None:
        """Forget the steps after `iteration`, and go on from there with the present targets."""
        earlier = self.design_at(iteration)
        if iteration == self.iteration:
            return
        self._origin, self._total, *targets = self._clocks[iteration]
        del self._steps[iteration:], self._clocks[iteration:]
        self._current, self._stopped = Design(self._problem, earlier.x), None
        self._method = self._kind(self._problem, self._variables, self._settings)
        if targets != [self.mu, self.volume_fraction]:
            self._make_room()

    def run(self, *, progress: bool = True) -> Design:
        """Step to the end. Ctrl-C stops early and returns what there is; `run` then goes on."""
        try:
            showing = progress_bar(self._total, self.iteration, "step", progress, self._note)
            with showing as bar, one_thread():
                while not self.done:
                    step = self.step()
                    if progress:
                        bar.advance(
                            f"S = {step.selectivity:.4g}, δ = {similarity_text(step.similarity)}"
                        )
                if progress and not self.design.sound:
                    bar.remark = self.status
        except KeyboardInterrupt:
            self._stopped = self._stopped or "interrupted"
        return self.design

    def __repr__(self) -> str:
        return (
            f"<Stepper: {self._settings['method']} method, step {self.iteration} of {self._total}>"
        )

    @property
    def _progress(self) -> float:
        step, progress = self._origin
        elapsed = (self.iteration - step) / max(self._total - step - 1, 1)
        return min(progress + (1 - progress) * elapsed, 1.0)

    def _retarget(self, key: str, value: Any) -> None:
        new = checked(self._problem, {key: value})
        if new[key] != self._settings[key]:
            self._settings |= new
            self._make_room()

    def _make_room(self) -> None:
        self._origin, self._stopped = (self.iteration, min(self._progress, _RESUME)), None
        self._total = max(self._total, self.iteration + (self._settings["iterations"] + 1) // 2)


def synthesize(
    problem: Problem,
    *,
    method: str = "gradient",
    seed: int = 0,
    mu: ArrayLike | None = None,
    nu: ArrayLike | None = None,
    volume_fraction: float | None = None,
    iterations: int | None = None,
    start: Design | ArrayLike | None = None,
    symmetry: str | None = None,
    balance: float | None = None,
    min_similarity: float | None = None,
    stabilizing_modes: int | None = None,
    k_orthogonality: bool | None = None,
    progress: bool = True,
) -> Design:
    """Find a design. The same seed gives the same one, and Ctrl-C returns the latest.

    method             "gradient", or "paper" for the sequence of linear programmes
    mu                 limit on the primary stiffnesses, one or one per mode (the problem's)
    volume_fraction    limit on Σx / beams (the problem's)
    nu                 move limit: a number, or (first, last) for one that shrinks
    iterations         more steps give a better design (400, or 1500 for "paper")
    start              a design or an x to go on from, in place of a random one
    symmetry           "left-right", "top-bottom" or "both"
    balance            least λ₁ / λ_m of a sound design (0.8); "gradient" enforces it
    min_similarity     least δ of a sound design (0.998)
    stabilizing_modes  "paper" only: n, the undesired modes in the programme (20; 0 for none)
    k_orthogonality    "paper" only: False leaves those constraints out
    """
    settings = {key: value for key, value in locals().items() if key != "progress"}
    return Stepper(**settings).run(progress=progress)
