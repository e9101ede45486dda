"""Problems with three coordinates."""

import itertools

import numpy as np
import pytest
from cases import small
from numpy.testing import assert_allclose, assert_array_equal

import modalkit as mk

TOP = [(0, 0, 20), (30, 0, 20), (30, 20, 20), (0, 20, 20)]

BALL = {"fix": ["x", "y", "z"]}
ON_BALLS = {"supports": mk.Support(edge="bottom", **BALL), "modes": mk.Mode(rotation_x=1)}


def block(**changes):
    """3 × 2 × 2 cells, clamped below."""
    arguments = {
        "section": mk.Section(diameter=1),
        "geometry": mk.Grid((3, 2, 2), 10),
        "active": mk.Active(points=TOP),
        "modes": mk.Mode(uz=1),
    }
    return small(**arguments | changes)


@pytest.mark.parametrize(
    ("name", "eigenvalues"),
    [
        ("slide_and_twist", [234.8351, 234.8351, 693.9745, 711.9387]),
        ("tip_tilt_piston", [1159.1248, 1204.6968, 1204.6968, 1234.881]),
        ("screw", [234.8351, 234.8351, 693.9745, 711.9387]),
    ],
)
def test_full_lattices_agree_with_an_independent_model(name, eigenvalues):
    problem = mk.examples.load(name)
    assert len(problem.structure.beams) == 1036
    assert_allclose(mk.analyze(problem).eigenvalues[:4], eigenvalues, rtol=1e-6)


def test_each_node_is_joined_to_its_26_neighbours_once():
    structure = block(geometry=mk.Grid((3, 2, 4), (10, 10, 5))).structure
    cells = structure.nodes / (10, 10, 5)
    neighbours = [
        (first, second)
        for first, second in itertools.combinations(range(len(cells)), 2)
        if np.abs(cells[first] - cells[second]).max() == 1
    ]
    assert sorted(map(tuple, np.sort(structure.beams))) == neighbours


def test_the_order_of_a_lattices_beams_never_changes():
    structure = block(geometry=mk.Grid((1, 1, 1), (30, 20, 20))).structure
    assert_array_equal(structure.nodes[[1, 2, 4]], np.diag([30, 20, 20]))
    assert " ".join(f"{start}{end}" for start, end in structure.beams) == (
        "01 23 45 67 02 13 46 57 04 15 26 37 03 47 12 56 05 27 14 36 06 17 24 35 07 16 25 34"
    )


def test_a_round_wire_bends_stretches_and_twists_as_its_closed_forms_say():
    tip, diameter, modulus, poisson = np.array([20, 30, 60]), 2, 210000, 0.25
    wire = block(
        material=mk.Material(modulus, poisson=poisson),
        section=mk.Section(diameter=diameter),
        geometry=mk.Frame([(0, 0, 0), tip], [(0, 1)]),
        active=mk.Active(edge="top"),
    )
    area, inertia, length = np.pi, np.pi / 4, 70
    bending, axial = 3 * modulus * inertia / length**3, modulus * area / length
    assert_allclose(mk.analyze(wire).eigenvalues, [bending, bending, axial])
    turning = wire.replace(
        active=mk.Active(edge="top", directions="rotation"), modes=mk.Mode(rotation_z=1)
    )
    in_bending = modulus * inertia / length
    assert_allclose(mk.analyze(turning).eigenvalues, np.array([0.8, 1, 1]) * in_bending)  # GJ / EI


def test_default_directions_mean_all_in_space_and_stay_planar_in_the_plane():
    support, active = mk.Support(edge="bottom"), mk.Active(points=TOP)
    problem = block(supports=support, active=active)
    assert (len(problem.fixed_dofs), len(problem.active_dofs)) == (12 * 6, 4 * 3)
    assert (support.fix, active.directions) == (("x", "y", "rotation"), ("x", "y"))
    level = block(active=mk.Active(points=TOP, directions=("x", "y")), modes=mk.Mode(ux=1))
    assert len(level.active_dofs) == 4 * 2
    for saved in (problem, level):
        saved.save("p.toml")
        again = mk.load_problem("p.toml")
        assert_array_equal(again.fixed_dofs, saved.fixed_dofs)
        assert_array_equal(again.active_dofs, saved.active_dofs)


@pytest.mark.parametrize(
    ("selection", "expected"),
    [
        ({"edge": "left"}, lambda x, y, z: x == 0),
        ({"edge": "front"}, lambda x, y, z: y == 0),
        ({"edge": "back"}, lambda x, y, z: y == 20),
        ({"edge": "top"}, lambda x, y, z: z == 20),
        ({"line": [(0, 0, 0), (20, 20, 20)]}, lambda x, y, z: (x == y) & (y == z)),
        ({"box": [(5, 0, 20), (25, 10, 5)]}, lambda x, y, z: (x % 30 > 0) & (y < 20) & (z > 0)),
        ({"rim": [TOP[0], TOP[2]]}, lambda x, y, z: (z == 20) & ((x % 30 == 0) | (y != 10))),
        ({"rim": [(0, 0, 0), TOP[2]]}, lambda x, y, z: (x % 30 == 0) | (y != 10) | (z != 10)),
    ],
)
def test_selections(selection, expected):
    problem = block(active=mk.Active(**selection, directions="rotation"), **ON_BALLS)
    nodes = problem.structure.nodes
    assert sorted(problem.active_nodes) == list(np.flatnonzero(expected(*nodes.T)))


def test_voids_and_solids():
    # The middle of a cell has four diagonals. A cell has 12 sides and 12 + 4 diagonals.
    problem = block(voids=[[(4, 4, 4), (6, 6, 6)]], solids=[[(20, 10, 10), (30, 20, 20)]])
    assert len(problem.structure.beams) == len(block().structure.beams) - 4
    assert problem.solid_beams.sum() == 28
    assert_array_equal(problem.voids, [[(4, 4, 4), (6, 6, 6)]])


def screw(points):
    return np.cross([1, 2, 3], points) + np.array([4, 5, 6])


def table_at(points):
    return np.hstack([points, screw(np.array(points))])


@pytest.mark.parametrize(
    "mode",
    [
        {"ux": "2*z - 3*y + 4", "uy": "3*x - z + 5", "uz": "y - 2*x + 6"},
        {"table": table_at(TOP[::-1])},
        {
            "table": table_at(list(itertools.product([-5, 9, 33], [-2, 25], [20]))),
            "interpolate": True,
        },
        {"table": table_at(list(itertools.product([-5, 9, 33], repeat=3))), "interpolate": True},
    ],
)
def test_every_way_to_write_a_mode(mode):
    expected = screw(TOP).ravel() / np.linalg.norm(screw(TOP))
    assert_allclose(block(modes=mk.Mode(**mode)).desired_modes[:, 0], expected, atol=1e-10)


def test_interpolation_along_a_line():
    mode = mk.Mode(table=[(0, 0, 20, 0, 0, 0), (30, 0, 20, 0, 0, 3)], interpolate=True)
    problem = block(active=mk.Active(line=TOP[:2], directions="z"), modes=mode)
    assert_allclose(problem.desired_modes[:, 0], np.arange(4) / 14**0.5, atol=1e-12)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"supports": mk.Support(edge="bottom", fix=["x", "y", "rotation"])}, r"slide in z\."),
        ({"supports": mk.Support(points=[(0, 0, 0)], **BALL)}, r"can turn\."),
        (
            {"supports": mk.Support(line=[(0, 20, 0), (30, 20, 0)], **BALL)},
            r"turn about the line through \(15, 20, 0\) along \(1, 0, 0\)",
        ),
        ({"voids": [[(-1, -1, 12), (31, 21, 18)]]}, r"node at \(0, 0, 20\) touches no support"),
        ({"active": mk.Active(points=[(0, 0)])}, r"\[\[x, y, z\], ...\]"),
        ({"voids": [[(0, 0), (9, 9)]]}, r"two corners, \[\[x, y, z\]"),
        ({"modes": mk.Mode(rotation=1)}, "rotation_x, rotation_y, rotation_z"),
        ({"modes": mk.Mode(table=[(0, 0, 1, 1)])}, "x, y, z, ux, uy, uz"),
        ({"geometry": mk.Grid((30, 30, 30), 10)}, "the limit is 250,000"),
        ({"geometry": mk.Grid((3, 2, 2), (10, 10))}, r"one per direction \(3\)"),
        ({"geometry": mk.Grid((3, 2, 2, 2), 10)}, "in space one each for x, y and z"),
        (
            {"geometry": mk.Frame([(0, 0, 0), (2, 2, 2), (1, 1, 1), (0, 0, 2)], [(0, 1), (2, 3)])},
            "lies on beam 0",
        ),
        ({"geometry": mk.Grid((3, 2, 2), 10, centre_nodes=True)}, "in the plane only"),
        ({"outline": (0, 0, 50)}, "in the plane only"),
        ({"voids": [(15, 10, 4)]}, "void 1: circle works in the plane only"),
        ({"solids": [[(0, 0), (9, 0), (0, 9)]]}, "in the plane only"),
        ({"supports": mk.Support(rim=(0, 0, 10))}, "in the plane only"),
    ],
)
def test_refusals(changes, words):
    with pytest.raises(mk.ProblemError, match=words):
        block(**changes)


def test_a_planar_problem_has_no_uz():
    with pytest.raises(mk.ProblemError, match="uz, which the nodes of a planar problem lack"):
        small(modes=mk.Mode(ux=1, uz=1))


def test_area_and_inertia_alone_get_a_warning():
    with pytest.warns(mk.ProblemWarning, match="taken for a rectangle"):
        block(section=mk.Section(area=1, inertia=1))
