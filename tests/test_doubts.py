"""Input that is probably not what was meant is named, and sound input is left in peace."""

import numpy as np
import pytest
from cases import small

import modalkit as mk
from modalkit.model.units import length_unit

pytestmark = pytest.mark.filterwarnings("error::modalkit.ProblemWarning")


def frame(nodes, beams, unit=1, **changes):
    arguments = {
        "material": mk.Material(3500),
        "section": mk.Section(width=0.8 * unit, depth=10 * unit),
        "geometry": mk.Frame(np.multiply(nodes, unit), beams),
        "supports": mk.Support(edge="bottom"),
        "active": mk.Active(edge="top"),
        "modes": mk.Mode(ux=1),
    }
    return mk.Problem(**arguments | changes)


def braced(height, beams, unit=1):
    nodes = np.array([(0, 0), (30, 10), (20, height), (20, 30)])
    return frame(
        nodes,
        beams,
        unit,
        supports=mk.Support(points=unit * nodes[[0, 3]]),
        active=mk.Active(points=unit * nodes[[1]]),
    )


def portal(foot, **changes):
    return frame([(0, 0), (0, 30), (40, 30), (40, foot)], [(0, 1), (1, 2), (2, 3)], **changes)


@pytest.mark.parametrize("unit", [1e-3, 1, 1e3])
@pytest.mark.parametrize("height", [6.6667, 6.667, 6.67, 6.7, 6.6])
def test_a_node_that_is_rounded_off_a_beam(height, unit):
    with pytest.warns(mk.ProblemWarning, match="node 2 at .* from beam 0.* split the beam"):
        braced(height, [(0, 1), (2, 3)], unit)


def test_the_advice_gives_the_right_stiffness():
    problem = braced(6.667, [(0, 2), (2, 1), (2, 3)])
    assert mk.analyze(problem).eigenvalues[0] == pytest.approx(2.132, abs=5e-4)


def test_a_rounded_node_is_named_also_beside_a_thin_foil():
    nodes = [(0, 0), (30, 10), (20, 6.7), (20, 30)]
    with pytest.warns(mk.ProblemWarning, match="node 2 at .* from beam 0"):
        frame(
            nodes,
            [(0, 1), (2, 3)],
            section=mk.Section(width=0.02, depth=10),
            supports=mk.Support(points=nodes[::3]),
            active=mk.Active(points=nodes[1:2]),
        )


def test_a_gap_that_could_be_cut_is_no_near_miss():
    braced(7.7, [(0, 1), (2, 3)])


@pytest.mark.parametrize("z", [(), (0,)])
def test_two_nodes_that_nearly_coincide(z):
    nodes = [(*point, *z) for point in [(0, 0), (0, 30), (0.002, 30), (40, 30), (40, 0)]]
    with pytest.warns(mk.ProblemWarning, match=r"only 0.002 from node \d at .* use one node"):
        frame(
            nodes,
            [(0, 1), (2, 3), (3, 4)],
            supports=mk.Support(points=nodes[::4]),
            active=mk.Active(points=nodes[1:2]),
        )


def test_a_very_short_beam_is_no_near_miss():
    frame(
        [(0, 0), (0, 29.99), (0, 30), (40, 30), (40, 0)],
        [(0, 1), (1, 2), (2, 3), (3, 4)],
        active=mk.Active(points=[(40, 30)]),
    )


@pytest.mark.parametrize(
    "selection",
    [{"edge": "bottom"}, *({kind: [(0, 0), (40, 0)]} for kind in ("line", "box", "rim"))],
)
def test_a_foot_that_a_support_only_just_misses(selection):
    with pytest.warns(mk.ProblemWarning, match=r"support 1: .* misses the node at \(40, 0.0001\)"):
        portal(0.0001, supports=mk.Support(**selection))
    both = portal(0.0001, supports=[mk.Support(**selection), mk.Support(points=[(40, 0.0001)])])
    assert mk.analyze(both).selectivity == pytest.approx(2170, abs=5)


def test_a_design_with_a_near_miss_opens_as_it_was_saved():
    with pytest.warns(mk.ProblemWarning):
        mk.analyze(braced(6.667, [(0, 1), (2, 3)]), [1, 0.5]).save("design.json")
    with pytest.warns(mk.ProblemWarning, match="not joined"):
        assert mk.load_design("design.json").x.tolist() == [1, 0.5]


def test_a_rim_takes_nodes_that_are_rounded_off_its_circle():
    angles = np.radians([200, 340])
    feet = (30 * np.c_[np.cos(angles), np.sin(angles)]).round(2)
    problem = frame([*feet, (0, 0)], [(0, 2), (1, 2)], supports=mk.Support(rim=(0, 0, 30)))
    assert len(problem.fixed_dofs) == 6


def test_regions_that_miss_by_a_rounding():
    with pytest.warns(mk.ProblemWarning, match="void 1 removes the beam .* only grazes"):
        small(voids=[[(9.999, 10), (30, 30)]])
    with pytest.warns(mk.ProblemWarning, match="solid 1 leaves out the beam .* only just"):
        small(solids=[[(10.001, 10), (30, 30)]])


@pytest.mark.parametrize("modulus", [3.5, 50])
def test_a_strength_that_is_not_below_the_modulus(modulus):
    with pytest.warns(mk.ProblemWarning, match="Convert both to the same unit") as caught:
        mk.Material(modulus, strength=50)
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("names", "millimetres"),
    [
        (["mm", " MM ", "ｍｍ", "Millimeters", "millimetre", "length"], 1),
        (["in", "in.", "inch", "Inches", '"'], 25.4),
        (["ft", "feet", "foot"], 304.8),
        (["m", "metres", "Meter"], 1000),
        (["\u00b5m", "\u03bcm", "um", "microns"], 0.001),
    ],
)
def test_names_of_lengths(names, millimetres):
    assert {length_unit(name).millimetres for name in names} == {millimetres}
    small(units=mk.Units(length=names[-1]))


@pytest.mark.parametrize("name", ["cubit", "ms", ""])
def test_an_unknown_length_is_named_at_once(name):
    with pytest.warns(mk.ProblemWarning, match="no known size.* mm, cm"):
        small(units=mk.Units(length=name))
