"""What must not change a result, and what must not come out of a reader. All are seeded."""

import json
import warnings
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from cases import DATA, ROOT, random_frame, random_x, small
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import modalkit as mk
from modalkit.files.problem_file import problem_tables
from modalkit.files.toml import written

seeds = st.integers(0, 10**6)


def assert_same_figures(first, second):
    assert second.selectivity == pytest.approx(first.selectivity, rel=1e-7)
    assert second.similarity == pytest.approx(first.similarity, abs=1e-6)


@given(seeds, st.floats(0, 7), st.booleans(), st.sampled_from([1e-3, 1, 1e3]), st.floats(0, 1e6))
def test_moving_mirroring_rescaling_and_renumbering(seed, angle, mirrored, unit, shift):
    arguments, random = random_frame(seed, 30), np.random.default_rng(seed)
    turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    turn[0] *= -1 if mirrored else 1
    nodes, beams = (arguments["geometry"].nodes @ turn + shift) * unit, arguments["geometry"].beams
    order, beam_order = random.permutation(30), random.permutation(len(beams))
    problem = mk.Problem(**arguments)
    changed = mk.Problem(
        material=mk.Material(70000 / unit**2),
        section=mk.Section(width=arguments["section"].width[beam_order] * unit, depth=5 * unit),
        geometry=mk.Frame(nodes[order], np.argsort(order)[beams[beam_order, ::-1]]),
        supports=[mk.Support(points=nodes[:1]), mk.Support(points=nodes[1:3], fix=["x", "y"])],
        active=mk.Active(points=nodes[3:6]),
        modes=[mk.Mode(vector=(m.vector.reshape(3, 2) @ turn).ravel()) for m in problem.modes],
    )
    x = random_x(problem, seed)
    first, second = mk.analyze(problem, x), mk.analyze(changed, x[beam_order])
    assert_same_figures(first, second)
    assert_allclose(second.eigenvalues * unit, first.eigenvalues, rtol=1e-7)


@given(seeds)
def test_recombining_the_modes(seed):
    problem = mk.Problem(**random_frame(seed, 20))
    mixture = np.random.default_rng(seed).normal(size=(problem.pseudo_mobility,) * 2)
    modes = [mk.Mode(vector=vector) for vector in mixture @ problem.desired_modes.T]
    assert_same_figures(mk.analyze(problem), mk.analyze(problem.replace(modes=modes)))


@given(seeds, st.text(max_size=20))
def test_a_problem_file_gives_back_its_problem(seed, name):
    problem = mk.Problem(
        **random_frame(seed, 15), name=name, units=mk.Units(force=name), mu=seed + 1
    )
    problem.save("p.toml")
    again = mk.load_problem("p.toml")
    assert problem_tables(again) == problem_tables(problem)
    assert_array_equal(mk.analyze(again).eigenvalues, mk.analyze(problem).eigenvalues)


@pytest.mark.parametrize("seed", range(5))
def test_random_frames_agree_with_pynite(seed):
    from Pynite import FEModel3D

    problem = mk.Problem(**random_frame(seed, 14))
    structure, x, model = problem.structure, random_x(problem, seed), FEModel3D()
    model.add_material("m", 70000, 27000, 0.3, 1)
    for n, point in enumerate(structure.nodes):
        model.add_node(str(n), *point, 0)
        model.def_support(str(n), n < 3, n < 3, True, True, True, n == 0)
    for n, ends in enumerate(structure.beams):
        model.add_section(str(n), x[n] * structure.area[n], *[x[n] * structure.inertia[n]] * 3)
        model.add_member(str(n), *map(str, ends), "m", str(n))
    loads = np.random.default_rng(seed).normal(size=(14, 3))
    for n, direction in np.ndindex(11, 3):
        model.add_node_load(str(n + 3), ["FX", "FY", "MZ"][direction], loads[n + 3, direction])
    model.analyze_linear()
    expected = np.array(
        [[way["Combo 1"] for way in (n.DX, n.DY, n.RZ)] for n in model.nodes.values()]
    )
    forces = {tuple(structure.nodes[n]): loads[n] for n in range(3, 14)}
    found = mk.analyze(problem, x).deform(forces).displacements
    assert (np.abs(found - expected) <= 1e-8 * np.abs(expected).max(axis=0)).all()


def survives(reader, *arguments):
    """Anything but a ProblemError or a ProblemWarning fails the test."""
    with warnings.catch_warnings(action="error"), suppress(mk.ProblemError):
        warnings.simplefilter("ignore", mk.ProblemWarning)
        thing = reader(*arguments)
        design = mk.analyze(thing) if isinstance(thing, mk.Problem) else thing
        assert np.isfinite([design.selectivity, design.similarity]).all()
        assert isinstance(design.sound, bool)


PIECES = [
    *"xy01.e+-*/^(),_ '\"[]#\\\n\0π²",
    "sin",
    "max",
    "pi",
    "9" * 99,
    "1e308",
    " if ",
    "lambda:",
]
ODD = [None, True, "", "1", "x", "\0", "..", 0, -1, 0.5, 2, 10**30, 10**400, 1e-320, 1e99, 1e-99]
ODD += [1e308, float("nan"), float("inf"), [], [[]], {}, {"a": 1}, [1], [1, "a"], [[0, 0], [0, 0]]]
TEXTS = [file.read_bytes() for file in (DATA / "portal_frame.toml", DATA / "design_v1.json")]
TEXTS += [(ROOT / "modalkit/examples/_starter.toml").read_bytes()]


@settings(max_examples=300)
@given(st.lists(st.sampled_from(PIECES), max_size=12).map("".join) | st.text(max_size=12))
def test_fuzzed_formulas(formula):
    survives(lambda: small(modes=mk.Mode(ux=formula)))


def garbled(data, random):
    data = bytearray(data)
    for _ in range(random.integers(1, 4)):
        at, piece = random.integers(len(data) + 1), random.choice(PIECES).encode()
        data[at : at + random.integers(4)] = piece if random.random() < 0.8 else random.bytes(2)
    return data


def test_fuzzed_bytes():
    random = np.random.default_rng(0)
    for _ in range(200):
        for text in TEXTS:
            Path("file").write_bytes(garbled(text, random))
            survives(mk.load_design if text.startswith(b"{") else mk.load_problem, "file")


@pytest.mark.parametrize("interpolate", ["true", "false"])
def test_fuzzed_tables(interpolate):
    random = np.random.default_rng(0)
    text = TEXTS[0].decode().replace("ux = 1", f"table = 'm.csv'\ninterpolate = {interpolate}")
    text = text.replace("nodes = [", "nodes = 'n.csv' #").replace("beams = [", "beams = 'b.csv' #")
    Path("p.toml").write_text(text)
    tables = {
        "m.csv": b"x,y,ux,uy\n0,4,1,0\n6,4,1,0.5\n",
        "n.csv": b"id;x;y\n1;0;0\n2;0;4\n3;6;4\n4;6,0;0\n",
        "b.csv": b"start,end\n1,2\n2,3\n4,3\n",
    }
    for turn in range(300):
        for number, (name, data) in enumerate(tables.items()):
            Path(name).write_bytes(garbled(data, random) if turn % 3 == number else data)
        survives(mk.load_problem, "p.toml")


def places(value):
    """Every key of a nested value, and the first entry of every list."""
    for key in value if isinstance(value, dict) else range(min(len(value), 1)):
        yield value, key
        if isinstance(value[key], dict | list):
            yield from places(value[key])


@pytest.mark.slow
def test_every_odd_value_in_every_place_of_a_design_file():
    content = json.loads(TEXTS[1])
    for holder, key in list(places(content)):
        right = holder[key]
        for holder[key] in ODD:
            Path("file").write_text(json.dumps(content))
            survives(mk.load_design, "file")
        holder[key] = right


def test_every_odd_value_in_every_place_of_a_frame_file():
    tables = problem_tables(mk.load_problem(DATA / "portal_frame.toml"))
    for holder, key in list(places(tables)):
        if holder is tables or isinstance(right := holder[key], dict):
            continue
        for holder[key] in ODD:
            Path("file").write_text(written(tables))
            survives(mk.load_problem, "file")
        holder[key] = right
