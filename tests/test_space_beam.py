"""The element in space, against closed forms, Pynite, and the element in the plane."""

import numpy as np
import pytest
from cases import random_frame
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

import modalkit as mk

seeds = st.integers(0, 2**32 - 1)
E, POISSON, L = 2000.0, 0.25, 50.0
G = E / (2 * (1 + POISSON))


def cantilever(section, tip=(L, 0, 0), elements=1):
    nodes = np.linspace((0, 0, 0), tip, elements + 1)
    return mk.analyze(
        mk.Problem(
            material=mk.Material(E, poisson=POISSON),
            section=section,
            geometry=mk.Frame(nodes, [(n, n + 1) for n in range(elements)]),
            supports=mk.Support(points=nodes[:1]),
            active=mk.Active(points=nodes[-1:]),
            modes=mk.Mode(ux=1, uy=1, uz=1),
        )
    )


@pytest.mark.parametrize(
    ("tip", "wide", "deep"),
    [
        ((L, 0, 0), (0, 1, 0), (0, 0, 1)),
        ((0, -L, 0), (1, 0, 0), (0, 0, 1)),
        ((0, 0.6 * L, 0.8 * L), (1, 0, 0), (0, -0.8, 0.6)),
        ((0, 0, L), (0, 1, 0), (1, 0, 0)),
        ((0, 0, -L), (0, 1, 0), (1, 0, 0)),
    ],
)
def test_a_rectangle_has_its_width_level_and_along_y_when_upright(tip, wide, deep):
    design = cantilever(mk.Section(width=1, depth=3), tip, elements=2)
    along = np.array(tip) / L
    for force, compliance in [
        (along, L / (E * 3)),
        (wide, L**3 / (3 * E * 3 / 12)),
        (deep, L**3 / (3 * E * 27 / 12)),
    ]:
        moved = design.deform({tip: force}).at(tip)[:3]
        assert_allclose(moved, compliance * np.array(force), atol=1e-10)


@pytest.mark.parametrize(
    ("section", "constant", "modulus", "rtol"),
    [  # Timoshenko and Goodier's table for rectangles
        (mk.Section(diameter=2), np.pi / 2, np.pi / 2, 1e-10),
        (mk.Section(width=1, depth=1), 0.1406, 0.208, 1e-3),
        (mk.Section(width=2, depth=1), 0.229 * 2, 0.246 * 2, 2e-3),
        (mk.Section(width=1, depth=10), 0.312 * 10, 0.312 * 10, 2e-3),
    ],
)
def test_torsion(section, constant, modulus, rtol):
    twisted = cantilever(section).deform({(L, 0, 0): (0, 0, 0, 1, 0, 0)})
    assert twisted.at((L, 0, 0))[3] == pytest.approx(L / (G * constant), rel=rtol)
    assert twisted.stress[0] == pytest.approx(3**0.5 / modulus, rel=25 * rtol)  # Roark's fit


def test_stress_under_tension_two_bendings_and_torsion():
    load = {(L, 0, 0): (7, 3, -4, 0, 0, 0)}
    corner = 7 / 6 + 3 * L / (3 * 2**2 / 6) + 4 * L / (2 * 3**2 / 6)
    assert cantilever(mk.Section(width=2, depth=3)).deform(load).stress[0] == pytest.approx(corner)
    rod = cantilever(mk.Section(diameter=2)).deform({(L, 0, 0): (7, 3, -4, 90, 0, 0)})
    normal, shear = 7 / np.pi + 5 * L / (np.pi / 4), 90 / (np.pi / 2)
    assert rod.stress[0] == pytest.approx(np.sqrt(normal**2 + 3 * shear**2))


def test_the_bent_shape_is_the_cantilevers_cubic():
    design = cantilever(mk.Section(diameter=2))
    structure, moved = design.problem.structure, design.deform({(L, 0, 0): (0, 3, -4)})
    shape = structure.element.bent_shape(structure.ends, moved.displacements[structure.beams], 5)
    s = np.linspace(0, L, 5)
    expected = np.outer(s**2 * (3 * L - s) / (6 * E * np.pi / 4), (0, 3, -4))
    assert_allclose(shape[0], expected, atol=1e-9)


def random_space_frame(seed, count=14):
    random = np.random.default_rng(seed)
    nodes = random.uniform(0, 100, (count, 3))
    beams = [(b, a) for a in range(1, count) for b in random.permutation(a)[:3]]
    sizes = random.uniform(1, 4, (2, len(beams)))
    section = (
        mk.Section(diameter=sizes[0]) if seed % 2 else mk.Section(width=sizes[0], depth=sizes[1])
    )
    return mk.Problem(
        material=mk.Material(E, poisson=POISSON),
        section=section,
        geometry=mk.Frame(nodes, beams),
        supports=[mk.Support(points=nodes[:1]), mk.Support(points=nodes[1:2], fix=["x", "z"])],
        active=mk.Active(points=nodes[-2:]),
        modes=mk.Mode(uz=1),
    )


def pynite_displacements(problem, loads):
    """Pynite's Y is up and its local z level, so our (x, y, z) are its (Z, X, Y)."""
    from Pynite import FEModel3D

    structure, model, names = problem.structure, FEModel3D(), "ZXY"
    model.add_material("m", E, G, POISSON, 1)
    for number, (x, y, z) in enumerate(structure.nodes):
        model.add_node(str(number), y, z, x)
    for number, (start, end) in enumerate(structure.beams):
        if problem.section.diameter is None:
            w, d = problem.section.width[number], problem.section.depth[number]
            torsion = structure.sections.torsion_constant[number]  # test_torsion checks it
            section = w * d, d * w**3 / 12, w * d**3 / 12, torsion
        else:
            r = problem.section.diameter[number] / 2
            section = np.pi * r**2, np.pi * r**4 / 4, np.pi * r**4 / 4, np.pi * r**4 / 2
        model.add_section(f"s{number}", *section)
        model.add_member(f"b{number}", str(start), str(end), "m", f"s{number}")
    model.def_support("0", *[True] * 6)
    model.def_support("1", support_DZ=True, support_DY=True)
    for node, load in loads.items():
        for name, value in zip([kind + n for kind in "FM" for n in names], load, strict=True):
            model.add_node_load(str(node), name, value)
    model.analyze_linear(check_stability=False)
    keys = [kind + name for kind in "DR" for name in names]
    return [[getattr(node, key)["Combo 1"] for key in keys] for node in model.nodes.values()]


@settings(max_examples=8)
@given(seeds)
def test_random_frames_move_as_in_pynite(seed):
    problem, random = random_space_frame(seed), np.random.default_rng(seed)
    loads = {node: random.normal(size=6) * (1, 1, 1, 20, 20, 20) for node in (4, 9, 13)}
    by_point = {tuple(problem.structure.nodes[node]): load for node, load in loads.items()}
    moved = mk.analyze(problem).deform(by_point).displacements
    expected = np.array(pynite_displacements(problem, loads))
    for part in (slice(0, 3), slice(3, 6)):
        assert_allclose(moved[:, part], expected[:, part], atol=1e-8 * np.abs(moved[:, part]).max())


@given(seeds)
def test_rigid_motions_strain_nothing(seed):
    structure = random_space_frame(seed).structure
    motions = structure.element.rigid_motions(structure.nodes).reshape(-1, 6)
    assert np.linalg.matrix_rank(motions) == 6
    assert_allclose(structure.strain_matrix @ motions, 0, atol=1e-9)


@settings(max_examples=8)
@given(seeds, st.booleans())
def test_a_planar_frame_turned_in_space_moves_as_in_the_plane(seed, is_round):
    """A rectangle keeps its depth along z, so it is turned about z alone."""
    arguments = random_frame(seed, count=20)
    nodes, beams = arguments["geometry"].nodes, arguments["geometry"].beams
    if is_round:
        arguments["section"] = mk.Section(diameter=arguments["section"].width)
    arguments["supports"] = mk.Support(points=nodes[:2])
    flat = mk.analyze(mk.Problem(**arguments)).deform({tuple(nodes[7]): (2, -3, 40)})

    axis = np.random.default_rng(seed).normal(size=3) * (1 if is_round else np.array([0, 0, 1]))
    turn = Rotation.from_rotvec(axis)
    points = turn.apply(np.column_stack([nodes, np.zeros(len(nodes))]))
    arguments |= {
        "geometry": mk.Frame(points, beams),
        "supports": mk.Support(points=points[:2]),
        "active": mk.Active(points=points[3:6]),
        "modes": mk.Mode(ux=1),
    }
    load = turn.apply([(2, -3, 0), (0, 0, 40)]).ravel()
    turned = mk.analyze(mk.Problem(**arguments)).deform({tuple(points[7]): load})

    back = turn.inv().apply(turned.displacements.reshape(-1, 3).copy()).reshape(-1, 6)
    scale = np.abs(flat.displacements).max()
    assert_allclose(back[:, [0, 1, 5]], flat.displacements, atol=1e-8 * scale)
    assert_allclose(back[:, 2:5], 0, atol=1e-8 * scale)
    assert_allclose(turned.stress, flat.stress, atol=1e-7 * flat.stress.max())
