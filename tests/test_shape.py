"""The outline: its files, read back by libraries, and its stiffness in plane stress."""

import re
from xml.etree import ElementTree

import ezdxf
import numpy as np
import pandas
import pytest
import shapely
import trimesh
from cases import DATA, cantilever, parallelogram, small
from numpy.testing import assert_allclose

import modalkit as mk


def part_of(problem, **options):
    return mk.make_part(mk.analyze(problem), **options)


def polygon(rings):
    shape = shapely.Polygon(rings[0], rings[1:])
    assert shape.is_valid  # which says that it is one piece, with its holes inside
    return shape


@pytest.fixture(params=["mm", "m"])
def sample(request, gripper):
    """A part, and the millimetres in its unit."""
    if request.param == "mm":
        return gripper, 1
    problem = parallelogram(
        name='<script>"&',
        units=mk.Units(length="m"),
        section=mk.Section(width=0.001, depth=0.01),
        geometry=mk.Grid((2, 3), 0.02),
        active=mk.Active(edge="top"),
    )
    return part_of(problem, fillet=0), 1000


def test_dxf(sample):
    part, scale = sample
    part.export("p.dxf")
    drawing = ezdxf.readfile("p.dxf")
    assert not drawing.audit().has_errors
    assert all(line.closed for line in drawing.modelspace())
    assert ezdxf.units.conversion_factor(drawing.units, ezdxf.units.MM) == pytest.approx(scale)
    assert polygon([line.get_points("xy") for line in drawing.modelspace()]).equals(part.outline)


def test_svg(sample):
    part, scale = sample
    part.export("p.svg")
    root = ElementTree.parse("p.svg").getroot()
    assert root[0].text == part.design.problem.name
    rings = [
        np.array(re.findall(r"[-\d.e]+", r), float).reshape(-1, 2)
        for r in root[1].get("d").split("Z")[:-1]
    ]
    shape, size = polygon(rings), root.get("viewBox").split()[2:]
    assert [root.get("width"), root.get("height")] == [side + "mm" for side in size]
    assert_allclose(shape.bounds, [0, 0, *map(float, size)], atol=1e-5)
    assert shape.area == pytest.approx(part.outline.area * scale**2)


@pytest.mark.parametrize("name", ["p.stl", "p.3mf"])
def test_solids(sample, name):
    part, scale = sample
    part.export(name)
    solid = trimesh.load_mesh(name)
    assert (solid.is_volume, solid.body_count) == (True, 1)
    assert solid.extents[2] == pytest.approx(10)
    assert solid.volume == pytest.approx(10 * part.outline.area * scale**2, rel=1e-5)


def test_csv(gripper):
    gripper.export("p.csv")
    table, structure = pandas.read_csv("p.csv"), gripper.design.problem.structure
    assert table.beam.tolist() == np.flatnonzero(gripper.design.x).tolist()
    assert_allclose(table[["x_end", "y_end"]], structure.nodes[table.end])
    assert_allclose(table[["width", "depth"]], [[0.8, 10]] * len(table))


def test_areas_of_a_leaf_its_fillets_and_its_holes():
    part = part_of(cantilever().replace(section=mk.Section(width=2, depth=5)), fillet=0)
    leaf = part.outline & shapely.box(0, -50, 200, 50)
    assert leaf.area == pytest.approx(200 + np.pi / 2, abs=0.1)
    rounded = part.replace(fillet=0.9).outline & shapely.box(0, -50, 200, 50)
    assert rounded.area - leaf.area == pytest.approx(2 * 0.9**2 * (1 - np.pi / 4), rel=0.2)
    holes = [shapely.Polygon(ring).area for ring in part.replace(holes=3).outline.interiors]
    assert holes == pytest.approx([np.pi * 1.5**2] * 2, rel=0.01)


@pytest.mark.parametrize(
    "supports",
    [
        [mk.Support(points=[(0, 0), (60, 0)])],
        [mk.Support(line=[(0, 0), (0, 30)]), mk.Support(line=[(60, 0), (60, 30)])],
        [mk.Support(rim=[(0, 0), (60, 60)])],
    ],
)
def test_the_base_joins_the_supports_and_touches_nothing_else(supports):
    part = part_of(small(supports=supports, active=mk.Active(points=[(20, 40), (40, 40)])))
    problem, base = part.design.problem, part._base.shape
    assert base.geom_type == "Polygon"
    touched = shapely.dwithin(base, shapely.points(problem.structure.nodes), 1)
    assert np.flatnonzero(touched).tolist() == (problem.fixed_dofs[::3] // 3).tolist()


def test_supports_that_the_outline_cannot_follow():
    pins = mk.Support(points=[(0, 0), (30, 30)], fix=["x", "y"])
    warnings = " ".join(part_of(small(supports=pins)).warnings)
    assert "clamps every support" in warnings
    assert "cannot reach the support at (30, 30)" in warnings


def test_metres_without_a_unit_get_a_warning():
    warnings = part_of(mk.load_problem(DATA / "portal_frame.toml")).warnings
    assert "6 mm across" in warnings[-1]


def test_fine_walls_and_gaps(gripper):
    assert gripper.replace(min_feature=0.7).warnings == []
    assert "wall(s) are finer than 0.9 mm" in gripper.replace(min_feature=0.9).warnings[0]
    narrow = parallelogram(
        geometry=mk.Frame([(0, 0), (2.5, 0), (0, 60), (2.5, 60)], [(0, 2), (1, 3), (2, 3)]),
        section=mk.Section(width=2, depth=10),
        active=mk.Active(edge="top"),
    )
    assert "1 gap(s) are finer than 1 mm" in part_of(narrow, fillet=0, min_feature=1).warnings[-1]


def test_a_slender_flexure_is_the_same_in_both_models():
    problem = parallelogram(section=mk.Section(width=0.4, depth=10))
    check = part_of(problem).check_shape()
    assert_allclose(check.eigenvalues[:3], mk.analyze(problem).eigenvalues[:3], rtol=0.04)
    assert check.similarity > 0.99999
    assert check.warnings == []


def test_active_rotations_match_the_closed_form():
    tip = mk.Active(points=[(100, 0)], directions=["y", "rotation"])
    check = part_of(
        cantilever().replace(section=mk.Section(width=0.5, depth=12), active=tip)
    ).check_shape()
    expected = 2e5 * 0.125 * np.array([[12e-6, -6e-4], [-6e-4, 4e-2]])
    assert_allclose(check.eigenvalues, np.linalg.eigvalsh(expected), rtol=0.03)


def test_the_grippers_real_shape_and_a_finer_mesh(gripper):
    coarse, fine = gripper.check_shape(), gripper.check_shape(fineness=3)
    assert fine.triangles > 2.5 * coarse.triangles
    assert_allclose(fine.eigenvalues[:3], coarse.eigenvalues[:3], rtol=0.015)
    assert fine.selectivity >= 0.7 * gripper.design.selectivity
    assert fine.similarity >= 0.995


def test_stubby_beams_get_a_warning(found):
    part = mk.make_part(found, rounds=4, progress=False)
    assert any("2.5 times as long as wide" in words for words in part.warnings)
    check = part.check_shape()
    assert check.eigenvalues[1] > 1.3 * part.fused.eigenvalues[1]
    assert "joints are not points" in repr(check)
