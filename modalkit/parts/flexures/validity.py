"""Whether a finished part meets its demands. Each function gives what is missed, in words.

None of this uses the optimiser's own model: the beams are divided more finely, and each stroke
is followed in steps by `analysis.large_motion`.
"""

from collections.abc import Sequence

from ...analysis.design import Design
from ...analysis.large_motion import LargeMotion
from ...model.problem import mode_number
from ...model.text import rough_point_text

_EVENTS = {
    "strength": "the stress reaches the strength",
    "buckling": "it buckles",
    "contact": "it touches",
    "equilibrium": "it snaps or locks",
}


def missed_at_rest(fused: Design) -> list[str]:
    found, checks = [], fused.checks
    if (stiffness := checks.get("stiffness_ceiling")) and stiffness.value > 1:
        found.append(f"the desired modes' stiffness is {stiffness.value:.4g} times μ")
    if not checks["similarity"].holds:
        found.append(checks["similarity"].message)
    return found


def missed_in_motion(motions: Sequence[LargeMotion]) -> list[str]:
    """For the paths to both ends of each stroke: each mode's nearest limit, and its tolerance."""
    found = []
    for name in dict.fromkeys(motion.mode for motion in motions):
        own = [motion for motion in motions if motion.mode == name]
        problem, unit = own[0].problem, own[0].unit
        mode = problem.modes[mode_number(problem, name)]
        if limits := [motion.limit for motion in own if motion.limit]:
            first = min(limits, key=lambda limit: abs(limit.stroke))
            found.append(
                f"in {name!r} {_EVENTS[first.kind]} at {first.stroke:.4g} of ±{mode.stroke:g} "
                f"{unit}, near {rough_point_text(first.place)}"
            )
        parasitic = max(float(motion.parasitic.max()) for motion in own)
        if mode.tolerance and parasitic > mode.tolerance:
            times = parasitic / mode.tolerance
            found.append(f"in {name!r} the parasitic motion is {times:.3g} times the tolerance")
    return found
