"""Outlines, voids, solids and bases, and the grids that are fitted to them."""

import hashlib
import subprocess
import sys

import numpy as np
import pytest
import shapely
from cases import small
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial import KDTree

import modalkit as mk

L_SHAPE = [(0, 0), (100, 0), (100, 43), (37, 43), (37, 95), (0, 95)]
PLATE = [(0, 0), (160, 90)]
HOLES = [(35, 45, 20), (85, 60, 10), (85, 22, 6), (148, 12, 2), (160, 90, 18)]


def fitted(outline, cell_size=10, **changes):
    arguments = {
        "outline": outline,
        "geometry": mk.Grid(cell_size=cell_size),
        "supports": mk.Support(edge="left"),
        "active": mk.Active(edge="right"),
        "modes": mk.Mode(uy=1),
    }
    return small(**arguments | changes)


def airfoil(camber):
    """NACA x412, 200 long, with its blunt trailing edge."""
    x = (1 - np.cos(np.linspace(0, np.pi, 60))) / 2
    half = 0.6 * (0.2969 * x**0.5 - 0.126 * x - 0.3516 * x**2 + 0.2843 * x**3 - 0.1015 * x**4)
    mean = camber * np.where(x < 0.4, (0.8 * x - x**2) / 0.16, (0.2 + 0.8 * x - x**2) / 0.36)
    return 200 * np.r_[np.c_[x, mean + half][::-1], np.c_[x, mean - half][1:]]


def wing(camber):
    return fitted(airfoil(camber), 8, supports=mk.Support(line=[(50, -30), (50, 30)]))


def beam_set(ends):
    return {tuple(sorted(map(tuple, beam))) for beam in (ends.round(6) + 0).tolist()}


def has_image(ends, matrix):
    both_ways = np.r_[ends, ends[:, ::-1]].reshape(-1, 4)
    return KDTree(both_ways).query((ends @ matrix).reshape(-1, 4))[0].max() < 1e-8


def sharpest_angle(structure):
    both_ways = np.r_[structure.beams, structure.beams[:, ::-1]]
    dx, dy = (structure.nodes[both_ways[:, 1]] - structure.nodes[both_ways[:, 0]]).T
    angles = np.degrees(np.arctan2(dy, dx))
    order = np.lexsort((angles, both_ways[:, 0]))
    return np.diff(angles[order])[np.diff(both_ways[order, 0]) == 0].min()


SHAPES = {
    "flap": lambda: mk.examples.textbook("flap"),
    "ring": lambda: mk.examples.textbook("ring"),
    "L": lambda: fitted(L_SHAPE, active=mk.Active(points=[(100, 12), (63, 21.5)])),
    "plate": lambda: fitted(PLATE, voids=HOLES),
    "wing": lambda: wing(0.06),
}


@pytest.mark.parametrize("name", SHAPES)
def test_a_fitted_grid_fills_its_domain_without_slivers(name):
    problem = SHAPES[name]()
    structure, cell = problem.structure, problem.cell_size[0]
    lines = shapely.linestrings(structure.ends)
    assert shapely.covers(problem.domain.buffer(0.02 * cell), lines).all()
    assert KDTree(structure.nodes).query(structure.nodes, 2)[0][:, 1].min() > 0.3 * cell
    assert structure.lengths.max() < 2.3 * cell
    assert sharpest_angle(structure) > 10

    outer = problem.domain.exterior
    along = outer.interpolate(np.linspace(0, outer.length, 500))
    assert shapely.distance(shapely.multilinestrings(lines), along).max() < 0.25 * cell
    inner = shapely.get_coordinates(shapely.segmentize(problem.domain.buffer(-cell / 2), 1))
    assert KDTree(structure.nodes).query(inner)[0].max() < cell


@pytest.mark.parametrize(
    ("name", "counts", "fingerprint"),
    [
        ("flap", (48, 144), "7106fea40a88"),
        ("ring", (108, 356), "fbee3318a860"),
        ("L", (90, 290), "dc8ffbb3aee0"),
        ("plate", (181, 570), "ed75b1976092"),
        ("wing", (86, 251), "39a63513d620"),
    ],
)
def test_fitted_grids_never_change(name, counts, fingerprint):
    """A design file holds one x for each beam, so other beams would spoil every stored design."""
    structure = SHAPES[name]().structure
    numbers = np.r_[structure.beams.ravel(), np.floor(1000 * structure.nodes.ravel() + 0.123)]
    assert (len(structure.nodes), len(structure.beams)) == counts
    assert hashlib.sha256(numbers.astype("<i8").tobytes()).hexdigest()[:12] == fingerprint


@pytest.mark.parametrize("name", ["flap", "ring"])
def test_the_tasks_with_outlines_give_sound_designs(name):
    assert mk.synthesize(SHAPES[name](), progress=False).sound


@pytest.mark.parametrize(("size", "centre_nodes"), [(10, False), (10, True), ((10, 5), False)])
def test_a_rectangle_gets_the_papers_grid(size, centre_nodes):
    cells = np.divide(60, np.broadcast_to(size, 2)).astype(int)
    plain = small(geometry=mk.Grid(cells, size, centre_nodes))
    outlined = plain.replace(outline=[(0, 0), (60, 60)], geometry=mk.Grid(None, size, centre_nodes))
    assert beam_set(outlined.structure.ends) == beam_set(plain.structure.ends)
    assert_allclose(mk.analyze(outlined).eigenvalues, mk.analyze(plain).eigenvalues, rtol=1e-9)


def test_cells_alone_divide_the_outline():
    problem = small(outline=[(0, 0), (60, 60)], geometry=mk.Grid((6, 3)))
    assert_array_equal(problem.cell_size, [10, 20])
    assert len(problem.structure.nodes) == 7 * 4


def test_polygons_on_a_grids_lines_do_what_boxes_do():
    boxes = small(voids=[[(10, 10), (30, 40)]], solids=[[(40, 20), (60, 40)]])
    polygons = small(voids=boxes.regions.voids[0].ring, solids=boxes.regions.solids[0].ring)
    assert polygons.regions.voids[0].kind == "polygon"
    assert beam_set(polygons.structure.ends) == beam_set(boxes.structure.ends)
    held = [beam_set(p.structure.ends[p.solid_beams]) for p in (polygons, boxes)]
    assert held[0] == held[1]


def test_corners_and_named_points_become_nodes():
    problem = SHAPES["L"]()
    assert_array_equal(problem.structure.nodes[problem.active_nodes], [(100, 12), (63, 21.5)])
    assert len({problem.structure.node_at(corner) for corner in L_SHAPE}) == 6


def test_a_point_that_is_rounded_off_a_curve_is_joined_to_its_edge():
    problem = fitted((0, 0, 50), active=mk.Active(points=[(35.4, 35.4), (50, 0)]))
    beams = problem.structure.beams
    neighbours = np.setdiff1d(
        beams[(beams == problem.active_nodes[0]).any(axis=1)], problem.active_nodes
    )
    radii = np.linalg.norm(problem.structure.nodes[neighbours], axis=1)
    assert np.isclose(radii, 50).sum() == 2


@pytest.mark.parametrize("radius", [1.5, 3, 6, 10, 27])
def test_a_round_hole_has_nodes_on_its_rim_and_no_beam_through_it(radius):
    circle = (70, 41, radius)
    problem = fitted(PLATE, voids=[circle], supports=mk.Support(rim=circle))
    on_rim = problem.structure.nodes[np.unique(problem.fixed_dofs // 3)]
    assert len(on_rim) >= 4
    assert_allclose(np.linalg.norm(on_rim - circle[:2], axis=1), radius, rtol=1e-9)
    lines = shapely.linestrings(problem.structure.ends)
    assert shapely.distance(shapely.Point(circle[:2]), lines).min() > radius - 0.02


def test_the_ring_has_a_solid_hub_with_a_bore():
    problem = SHAPES["ring"]()
    radii = np.linalg.norm(problem.structure.ends, axis=-1)
    assert_array_equal(problem.solid_beams, (radii < 12.001).all(axis=1))
    assert radii.min() == pytest.approx(4)
    assert problem.regions.bolt_holes == problem.regions.voids
    assert problem.regions.solid_shape.area == pytest.approx(np.pi * (12**2 - 4**2), rel=1e-4)
    assert problem.domain.area == pytest.approx(np.pi * (50**2 - 4**2), rel=1e-4)
    assert has_image(problem.structure.ends, [[0, 1], [-1, 0]])
    assert has_image(problem.structure.ends, [[0, 1], [1, 0]])


def test_a_base_with_its_bolt_holes_leaves_the_grid_alone():
    problem = small(bases=[[(-10, -12), (70, 0)]], voids=[(0, -6, 2), [(58, -8), (62, -4)]])
    assert_array_equal(problem.structure.ends, small().structure.ends)
    assert len(problem.regions.bolt_holes) == 2
    assert problem.regions.base_shape.area == pytest.approx(960 - 4 * np.pi - 16, rel=1e-5)


def test_a_void_that_is_flush_with_a_slanted_edge_leaves_no_wall():
    notch = [(30, 70 / 3), (60, 80 / 3), (60, 10), (30, 10)]
    problem = fitted([(0, -20), (90, -20), (90, 30), (0, 20)], voids=[notch])
    middles = problem.structure.ends.mean(axis=1)
    assert not ((abs(middles[:, 0] - 45) < 14) & (middles[:, 1] > 11)).any()


@pytest.mark.parametrize("width", [0.01, 0.2, 1.1, 1.4, 3])
@pytest.mark.parametrize("end", [(83, 100), (120, 100), (101, 70)])
def test_no_beam_crosses_a_slit(width, end):
    slit = shapely.LineString([(83, 20), end])
    problem = fitted(PLATE, voids=[slit.buffer(width / 2, cap_style="square")])
    lines = shapely.linestrings(problem.structure.ends)
    assert not shapely.intersects(slit - slit.boundary.buffer(0.6), lines).any()


def test_nodes_follow_both_sides_of_a_slit_and_of_a_sharp_notch():
    notch = [(110, 90), (125, 30), (113, 90)]
    jaw = mk.Active(line=[(83.2, 30), (83.2, 90)])
    problem = fitted(PLATE, voids=[[(83, 20), (83.2, 100)], notch], active=jaw)
    assert len(problem.active_nodes) == 7
    assert KDTree(problem.structure.nodes).query(np.linspace(*notch[:2]))[0].max() < 6


def test_regions_remove_and_hold_the_beams_of_a_frame():
    grid = small().structure
    problem = small(
        geometry=mk.Frame(grid.nodes, grid.beams), voids=[(15, 15, 2)], solids=[(40, 40, 10)]
    )
    assert (len(problem.structure.beams), problem.solid_beams.sum()) == (156 - 2, 8)
    cropped = problem.replace(outline=[(0, 0), (50, 0), (60, 10), (60, 60), (0, 60)])
    assert len(cropped.structure.beams) == 154 - 3


def test_a_symmetric_airfoil_has_a_symmetric_grid():
    assert has_image(wing(0).structure.ends, [[1, 0], [0, -1]])


@settings(max_examples=12)
@given(st.integers(0, 10**6), st.sampled_from([5, 60]))
def test_mirror_images_units_origin_and_order_do_not_matter(seed, corners):
    random = np.random.default_rng(seed)
    angles = np.linspace(-1.5, 1.5, corners)
    radii = 50 + 8 * np.sin(random.integers(1, 6) * angles + random.uniform(0, 6))
    half = np.c_[radii * np.cos(angles), radii * np.sin(angles)]
    outline = np.r_[half, half[::-1] * [-1, 1]]
    x, y, radius = random.uniform([16, -10, 1], [25, 10, 9])

    def made(points, unit, shift):
        def moved(*circle):
            return np.multiply(circle, unit) + np.array([*shift, 0])

        return fitted(
            points * unit + shift,
            10 * unit,
            section=mk.Section(width=unit, depth=unit),
            voids=[moved(x, y, radius), moved(-x, y, radius)],
            solids=[moved(0, y, 9)],
            supports=mk.Support(rim=moved(0, y, 9)),
            active=mk.Active(points=[moved(side, 30, 0)[:2] for side in (-3, 3)]),
        )

    first, second = made(outline, 1, (0, 0)), made(np.roll(outline[::-1], 3, 0), 0.0254, (7, 1))
    assert has_image(first.structure.ends, [[-1, 0], [0, 1]])
    assert_array_equal(first.structure.beams, second.structure.beams)
    assert_array_equal(first.solid_beams, second.solid_beams)
    assert_allclose((second.structure.nodes - (7, 1)) / 0.0254, first.structure.nodes, atol=1e-7)


@pytest.mark.parametrize(
    "voids",
    [
        [mk.Region(circle=(30, 30, 8))],
        mk.Region(circle=np.array([30, 30, 8])),
        [{"Circle": [30, 30, 8]}],
        {"circle": (30, 30, 8)},
        [(30, 30, 8)],
        (30, 30, 8),
        np.array([[30, 30, 8]]),
    ],
)
def test_every_way_to_write_a_region(voids):
    assert [void.table() for void in small(voids=voids).regions.voids] == [{"circle": [30, 30, 8]}]


def test_boxes_read_as_their_corners():
    problem = small(voids=[[(20, 20), (10, 10)], {"box": [(40, 40), (50, 30)]}])
    assert_array_equal(problem.voids, [[(10, 10), (20, 20)], [(40, 30), (50, 40)]])
    assert_array_equal(problem.replace(mu=1).voids, problem.voids)


def test_the_holes_of_a_shapely_polygon_are_voids():
    shape = shapely.Polygon(L_SHAPE) - shapely.box(10, 10, 30, 30)
    problem = fitted(shape)
    assert problem.domain.equals(shape)
    assert_array_equal(problem.replace(mu=1).structure.ends, problem.structure.ends)


def test_an_outline_from_a_file_is_kept_as_a_polygon():
    np.savetxt("shape.csv", L_SHAPE, delimiter=",", header="x,y", comments="")
    problem = fitted("shape.csv")
    assert_array_equal(problem.outline.polygon, L_SHAPE)
    assert_array_equal(problem.structure.ends, fitted(L_SHAPE).structure.ends)


@pytest.mark.parametrize("name", ["ring", "wing"])
def test_a_design_with_regions_opens_again(name):
    problem = SHAPES[name]().replace(bases=[[(-80, -80), (80, -60)]])
    design = mk.analyze(problem, np.random.default_rng(0).random(len(problem.solid_beams)))
    design.save("design.json")
    again = mk.load_design("design.json")
    assert_array_equal(again.eigenvalues, design.eigenvalues)
    assert again.problem.regions.base_shape.equals(problem.regions.base_shape)


@pytest.mark.parametrize(
    ("changes", "words", "entry", "point"),
    [
        ({"outline": [(0, 0), (90, 60), (90, 0), (0, 60)]}, "crosses", ("outline", 1), (45, 30)),
        ({"outline": [(0, 0), (90, 60), (0, 0)]}, "is open", ("outline", 1), (0, 0)),
        ({"outline": [(0, 0), (1, 1), (2, 2)]}, "no area", ("outline", 1), (0, 0)),
        ({"outline": [(0, 0), (90, 0)]}, "no area", ("outline", 1), (0, 0)),
        ({"outline": (0, 0, 0.05)}, "less than one cell", ("grid", 1), (0, 0)),
        ({"outline": (0, 0, 5000)}, "the limit is 250,000", ("grid", 1), None),
        ({"outline": (0, 0, 1e20)}, "the limit is", ("grid", 1), None),
        ({"voids": [(5, 5, 2), (300, 0, 5)]}, "void 2 removes no beam", ("void", 2), (300, 0)),
        ({"voids": [(9, 9, -2)]}, "radius greater than zero", ("void", 1), (9, 9)),
        ({"voids": [(0, 0, 500)]}, "Nothing is left", ("grid", 1), None),
        ({"voids": [{"cirle": (9, 9, 2)}]}, "Did you mean 'circle'", ("void", 1), None),
        ({"voids": [{}]}, "void 1: it has no shape", ("void", 1), None),
        ({"voids": [(1, 2, 3, 4)]}, "must be a box", ("void", 1), None),
        ({"bases": [{"box": PLATE, "circle": (0, 0, 1)}]}, "exactly one", ("base", 1), None),
        ({"solids": [(20, 20, 0.3)]}, "holds no whole beam", ("solid", 1), (20, 20)),
        ({"active": mk.Active(points=[(60, 60)])}, r"node is \(60, 43\)", ("active", 1), (60, 60)),
        (
            {"active": mk.Active(points=[(9, 9), (9, 9.001)])},
            "nearly coincide",
            ("grid", 1),
            (9, 9),
        ),
        ({"supports": mk.Support(rim=(0, 0, 300))}, "rim holds no node", ("support", 1), (300, 0)),
        ({"geometry": mk.Grid()}, "lacks 'cell_size'", ("grid", 1), None),
        ({"outline": None}, "lacks 'cells'", ("grid", 1), None),
    ],
)
def test_faults_name_their_place(changes, words, entry, point):
    with pytest.raises(mk.ProblemError, match=words) as caught:
        fitted(**{"outline": L_SHAPE} | changes)
    assert caught.value.entry == entry
    assert caught.value.points[:1] == ((point,) if point else ())


def test_boxes_do_not_load_shapely():
    program = "import sys, modalkit as mk; mk.examples.printed_gripper(); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert "modalkit.model.regions" in loaded
    assert "shapely" not in loaded
