import numpy as np
import pytest
from cases import cantilever, small

import modalkit as mk

NAN = float("nan")
PIN = {"fix": ["x", "y"]}


def frame(nodes, beams):
    return {"geometry": mk.Frame(nodes, beams), "active": mk.Active(edge="top")}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"supports": []}, "Not enough supports: the structure touches no support"),
        ({"supports": mk.Support(points=[(20, 0)], **PIN)}, r"can turn about \(20, 0\)"),
        ({"supports": mk.Support(edge="bottom", fix=["y"])}, r"can slide in x\."),
        ({"supports": mk.Support(edge="bottom", fix="x")}, "can slide in y and turn"),
        (
            {
                "supports": [
                    mk.Support(points=[(0, 0)], **PIN),
                    mk.Support(points=[(60, 0)], fix="x"),
                ]
            },
            r"can turn about \(0, 0\)",
        ),
        ({"voids": [[(-1, 21), (61, 29)]]}, r"part with the node at \(0, 30\) touches no support"),
        ({"active": mk.Active(edge="left")}, r"\(0, 0\) is both active and fixed in x"),
        ({"active": []}, "0 active DoFs"),
        ({"active": mk.Active(points=[(0, 60)])}, "2 modes for 2 active DoFs"),
        ({"active": mk.Active(points=[(0, 59.9)])}, r"active 1.*nearest one is at \(0, 60\)"),
        ({"active": mk.Active(box=[(1, 1), (2, 2)])}, "holds no node"),
        ({"active": mk.Active(edge="top", points=[(0, 60)])}, "exactly one"),
        ({"active": mk.Active(edge="tpo")}, "Did you mean 'top'"),
        ({"active": mk.Active(edge="top", directions=["z"])}, "'z' is unknown"),
        ({"modes": []}, "no desired mode"),
        ({"modes": [mk.Mode("a", ux=1), mk.Mode("b", ux=-3)]}, "'b'.* dependent on mode 1"),
        ({"modes": [mk.Mode(ux=1), mk.Mode(uy=1), mk.Mode(ux=1, uy=2)]}, "mode 1 and mode 2"),
        ({"modes": mk.Mode(uy="y - 60")}, "is zero"),
        ({"modes": mk.Mode(ux=NAN)}, "mode 1: ux holds NaN"),
        ({"modes": mk.Mode(ux="1 / x")}, r"NaN or infinity at \(0, 60\)"),
        ({"modes": mk.Mode(ux="9^9^9^9")}, "NaN or infinity"),
        ({"modes": mk.Mode(ux="2 x")}, "not a formula"),
        ({"modes": mk.Mode(ux="sinn(x)")}, "Did you mean 'sin'"),
        ({"modes": mk.Mode(ux="sin(x, y)")}, "takes 1"),
        ({"modes": mk.Mode(ux="x.real")}, "not allowed"),
        ({"modes": mk.Mode(ux="open('f', 'w')")}, "'open' is unknown"),
        ({"modes": mk.Mode(ux=[1, 2])}, r"one per active node \(3\)"),
        ({"modes": mk.Mode(ux=1, vector=[1] * 6)}, "one way only"),
        ({"modes": mk.Mode(table=[(0, 60, 1, 1)])}, r"0 row.*\(30, 60\)"),
        ({"section": mk.Section(area=NAN, inertia=1)}, "section: area holds NaN"),
        ({"section": mk.Section(area="20", inertia=1)}, "without quotes"),
        ({"section": mk.Section(area=1, depth=1)}, "area and inertia, or width and depth"),
        ({"section": mk.Section(width=0, depth=1)}, "greater than zero"),
        ({"geometry": mk.Grid((6.5, 6), 10)}, "whole numbers"),
        ({"geometry": mk.Grid((10**6, 10**6), 10)}, "the limit is"),
        ({"geometry": mk.Grid((6, 6), NAN)}, "cell_size holds NaN"),
        (frame([(0, 0), (0, NAN)], [(0, 1)]), r"nodes holds NaN or infinity \(entry 1\)"),
        (frame([(0, 0), (0, 1)], [(0, 2)]), "beam 0 names node 2"),
        (frame([(0, 0), (0, 1)], [(0, 1), (1, 0)]), "beams 0 and 1 join the same"),
        (frame([(0, 0), (0, 1), (0, 1)], [(0, 1), (1, 2)]), "beam 1 has no length"),
        (frame([(0, 0), (0, 1), (0, 1), (1, 1)], [(0, 1), (2, 3)]), "nodes 1 and 2 coincide"),
        (
            frame([(0, 0), (2, 2), (1, 1), (0, 2)], [(0, 1), (2, 3), (3, 1)]),
            r"node 2 at \(1, 1\) lies on beam 0 without joining",
        ),
        ({"supports": mk.Support(box=[(0, 0), (60, 60)])}, "fix every DoF"),
        ({"modes": mk.Mode(uy="sin(pi * x / 30)")}, "is zero"),
        ({"modes": mk.Mode(ux="1,5 * x")}, "decimals with a point"),
        ({"modes": mk.Mode(ux="x^99")}, "Lower its powers"),
        ({"geometry": mk.Grid((True, 6), 10)}, "whole numbers"),
        ({"mu": -5}, "greater than zero"),
        ({"mu": "500"}, "without quotes"),
        ({"voids": [[(100, 100), (120, 120)]]}, "void 1 removes no beam"),
        ({"solids": [[(1, 1), (2, 2)]]}, "solid 1 holds no whole beam"),
        ({"modes": mk.Mode(ux=1, stroke=-1)}, "mode 1: stroke must be greater than zero"),
        ({"modes": mk.Mode(ux=1, stroke="10")}, "without quotes"),
        ({"modes": mk.Mode(ux=1, stroke=1e-200)}, "as good as zero"),
        ({"modes": mk.Mode(ux=1, stroke=1, tolerance=NAN)}, "tolerance holds NaN"),
        ({"section": mk.Section(width=2, depth=1, max_width=1)}, "less than the width 2"),
        ({"section": mk.Section(diameter=2, max_width=3)}, "belongs to a rectangle"),
        ({"section": mk.Section(diameter=2, depth=1)}, "or a diameter"),
        ({"section": mk.Section(diameter=1e99)}, "Check the units"),
        ({"mu": NAN}, "mu holds NaN"),
        ({"mu": [1, 2, 3]}, r"one per mode \(2\)"),
        ({"volume_fraction": 80}, "For 80%, write 0.8"),
    ],
)
def test_problem(changes, words):
    with pytest.raises(mk.ProblemError, match=words):
        small(**changes)


@pytest.mark.parametrize(
    ("changes", "entry", "points"),
    [
        ({"voids": [[(-1, 21), (61, 29)]]}, None, [(0, 30)]),
        ({"voids": [[(100, 100), (120, 120)]]}, ("void", 1), [(110, 110)]),
        ({"solids": [[(0, 0), (10, 10)], [(1, 1), (3, 3)]]}, ("solid", 2), [(2, 2)]),
        ({"active": [mk.Active(edge="top"), mk.Active(edge="left")]}, ("active", 2), [(0, 0)]),
        ({"supports": mk.Support(points=[(0, 0), (1, 2)])}, ("support", 1), [(1, 2)]),
        ({"supports": mk.Support(points=[(0, 0)] * 30 + [(1, 2)])}, ("support", 1), [(1, 2)]),
        ({"supports": mk.Support(box=[(1, 1), (2, 2)])}, ("support", 1), [(1, 1)]),
        ({"modes": [mk.Mode(uy=1), mk.Mode(ux="1 / x")]}, ("mode", 2), [(0, 60)]),
        ({"modes": [mk.Mode(uy=1), mk.Mode(uy=2)]}, ("mode", 2), []),
        ({"modes": mk.Mode(table=[(0, 61, 1, 1)])}, ("mode", 1), [(0, 61)]),
        ({"modes": mk.Mode(table=[(0, 60, 1, 1)])}, ("mode", 1), [(30, 60)]),
        (frame([(0, 0), (2, 2), (1, 1), (0, 2)], [(0, 1), (2, 3)]), ("frame", 1), [(1, 1)]),
        (frame([(0, 0), (0, 1)], [(0, 1), (1, 0)]), ("frame", 1), [(0, 1), (0, 0)]),
        ({"section": mk.Section(width=0, depth=1)}, ("section", 1), []),
        ({"mu": -5}, ("target", 1), []),
    ],
)
def test_a_refusal_carries_its_place(changes, entry, points):
    with pytest.raises(mk.ProblemError) as caught:
        small(**changes)
    assert (caught.value.entry, list(caught.value.points)) == (entry, points)


@pytest.mark.parametrize("poisson", [-1, 0.51, 30, NAN, "0.3", None])
def test_poisson(poisson):
    with pytest.raises(mk.ProblemError, match="poisson"):
        mk.Material(1, poisson=poisson)


@pytest.mark.parametrize("modulus", [NAN, np.inf, 0, -1, "210000", True, None, [1, 2]])
def test_material(modulus):
    with pytest.raises(mk.ProblemError, match="youngs_modulus"):
        mk.Material(modulus)


@pytest.mark.parametrize("modulus", [1e-320, 1e99, 1e308])
def test_stiffness_beyond_the_range_of_floats(modulus):
    with pytest.raises(mk.ProblemError, match="units"):
        mk.analyze(small(material=mk.Material(modulus)))


@pytest.mark.parametrize(
    ("x", "words"),
    [(NAN, "NaN"), (-0.1, "0 to 1"), (2, "0 to 1"), ([1, 1], "one per beam"), (0, "no support")],
)
def test_x(x, words):
    with pytest.raises(mk.ProblemError, match=words):
        mk.analyze(small(), x)


@pytest.mark.parametrize("weak", [1e-18, 1e-25, 1e-300])
def test_a_structure_that_hangs_by_a_thread(weak):
    with pytest.raises(mk.ProblemError, match="rounding"):
        mk.analyze(cantilever(3), [weak, 1, 1])


@pytest.mark.parametrize(
    ("forces", "words"),
    [
        ({(0, 0): (1, 0)}, "a support fixes"),
        ({(1, 60): (1, 0)}, "no node at"),
        ({(0, 60): (NAN, 0)}, "NaN"),
        ({(0, 60): 5}, r"must be \(fx, fy\)"),
        ([1, 2], "must look like"),
    ],
)
def test_forces(forces, words):
    with pytest.raises(mk.ProblemError, match=words):
        mk.analyze(small()).deform(forces)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"method": "papr"}, "Did you mean 'paper'"),
        ({"mu": -1}, "mu must be greater"),
        ({"nu": 0}, "nu must be"),
        ({"nu": NAN}, "NaN"),
        ({"iterations": 0}, "iterations"),
        ({"iterations": 2.5}, "whole number"),
        ({"seed": -1}, "seed"),
        ({"volume_fraction": 60}, "write 0.6"),
        ({"balance": 1.5}, "balance"),
        ({"symmetry": "x"}, "left-right"),
        ({"start": [1, 1]}, "each of the 156 beams"),
        ({"k_orthogonality": False}, "belongs to the paper's method"),
        ({"iteration": 5}, "Did you mean 'iterations'"),
    ],
)
def test_settings(settings, words):
    for call in (mk.Stepper, mk.sweep):
        with pytest.raises(mk.ProblemError, match=words):
            call(small(), **settings)


def test_symmetry_of_a_lopsided_structure():
    with pytest.raises(mk.ProblemError, match="no mirror image"):
        mk.Stepper(small(voids=[[(10, 10), (20, 20)]]), symmetry="left-right")


def test_an_unused_node_is_left_out_with_a_warning():
    with pytest.warns(mk.ProblemWarning, match=r"node 1 at \(50, 0\)") as caught:
        problem = cantilever().replace(geometry=mk.Frame([(0, 0), (50, 0), (100, 0)], [(0, 2)]))
    assert mk.analyze(problem).eigenvalues == pytest.approx([3, 4e4])
    assert caught[0].filename == __file__


@pytest.mark.parametrize("modulus", [210, 2.1e11])
def test_a_modulus_in_the_wrong_unit_gets_a_warning(example, modulus):
    with pytest.warns(mk.ProblemWarning, match=r"mu = 3000 is far from the \S+ to \S+") as caught:
        mk.Stepper(example.replace(material=mk.Material(modulus)))
    advised = float(str(caught[0].message).split("Try ")[1].split(",")[0])
    assert advised == pytest.approx(398146.799 * modulus / 210000 / 200, rel=0.05)
