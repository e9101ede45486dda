"""The editor's outlines, voids, solids and bases: drawn, and from files."""

import io
import re

import ezdxf
import numpy as np
import pytest
from cases import small
from hypothesis import given, settings
from hypothesis import strategies as st
from panel_hands import draw, draw_region, upload

import modalkit as mk
from modalkit.files.problem_file import problem_tables

TRAPEZIUM = [[-10, 0], [70, 0], [60, 60], [0, 60]]


@pytest.fixture
def editor():
    panel = mk.widgets.EditorPanel(small(units=mk.Units(length="mm")))
    yield panel
    panel.close()


def dxf(draw_in, units=ezdxf.units.MM):
    drawing, text = ezdxf.new(units=units), io.StringIO()
    draw_in(drawing.modelspace())
    drawing.write(text)
    return text.getvalue().encode()


def test_drawn_regions_bound_the_beams(editor):
    draw_region(editor, "outline", polygon=TRAPEZIUM)
    draw_region(editor, "void", circle=[30, 25, 12])
    draw_region(editor, "solid", polygon=[[0, 50], [20, 50], [0, 60]])
    draw(editor, "base", (-10, -10), (70, 0))
    problem = editor.problem
    nodes = problem.structure.nodes
    assert problem.regions.outline.shape.area == pytest.approx(70 * 60)
    assert np.linalg.norm(nodes - (30, 25), axis=1).min() == pytest.approx(12, rel=0.01)
    assert nodes[:, 0].min() == -10
    assert problem.solid_beams.any()
    assert problem.regions.bases[0].bounds.tolist() == [[-10, -10], [70, 0]]
    draw(editor, "erase", (30, 25))
    assert not editor.problem.regions.voids
    for _ in range(5):
        editor._undo.click()
    assert len(editor.problem.structure.beams) == 156


def test_a_polygon_that_crosses_itself_is_ringed_there(editor):
    draw_region(editor, "void", polygon=[[10, 10], [50, 50], [50, 10], [10, 50]])
    assert "(30, 30)" in editor._status.value
    assert editor._canvas.scene["faults"] == [[0.5, 0.5]]


def test_a_drawing_in_centimetres_gives_an_outline_with_its_hole(editor):
    def plate(space):
        space.add_lwpolyline(np.divide(TRAPEZIUM, 10), close=True)
        space.add_circle((3, 2.5), 1)
        space.add_circle((30, 0), 5, dxfattribs={"layer": "logo"})

    editor._tool.value, editor._toolbar.layer.value = "outline", "0"
    upload(editor._toolbar.upload, plate_dxf=dxf(plate, ezdxf.units.CM))
    regions = editor.problem.regions
    assert regions.outline.shape.area == pytest.approx(70 * 60)
    assert regions.voids[0].shape.area == pytest.approx(np.pi * 100, rel=0.01)


def test_an_airfoil_is_scaled_to_its_chord_and_points_are_taken_as_they_are(editor):
    editor._tool.value = "void"
    upload(editor._toolbar.upload, hole_csv=b"x,y\n20,20\n40,20\n30,40\n")
    assert editor.problem.regions.voids[0].shape.area == 200
    x = np.concatenate([np.linspace(1, 0, 21), np.linspace(0.05, 1, 20)])
    y = 0.4 * x * (1 - x) * np.repeat([1, -1], [21, 20])
    foil = "Lens\n" + "".join(f"{a:.4f} {b:.4f}\n" for a, b in zip(x, y, strict=True))
    editor._tool.value, editor._toolbar.extent.value = "outline", "200"
    upload(editor._toolbar.upload, lens_dat=foil.encode())
    assert editor._sketch.regions.outline.bounds == pytest.approx(np.array([[0, -20], [200, 20]]))


@pytest.mark.parametrize(
    ("name", "data", "words"),
    [
        ("a_dxf", dxf(lambda s: s.add_lwpolyline([(0, 0), (50, 0), (50, 40)])), "open"),
        ("a_dxf", dxf(lambda s: [s.add_circle((x, 0), 5) for x in (0, 20)]), "2 separate shapes"),
        ("a_csv", b"", "a.csv"),
        ("a_png", b"\x89PNG\r\n\x1a\n\0\0", "a.png"),
    ],
    ids=["open", "two", "empty", "picture"],
)
def test_a_bad_file_is_named_and_changes_nothing(editor, name, data, words):
    editor._tool.value = "outline"
    upload(editor._toolbar.upload, **{name: data})
    assert words in editor._status.value
    assert "Error" not in editor._status.value
    assert editor._undo.disabled


POINTS = st.tuples(*[st.integers(-4, 16).map(lambda n: 5.0 * n)] * 2)
TOOLS = ["support", "active", "outline", "void", "solid", "base", "arrow", "pivot", "erase"]
SHAPES = st.one_of(
    st.fixed_dictionaries({"polygon": st.lists(POINTS.map(list), min_size=3, max_size=5)}),
    st.fixed_dictionaries({"circle": st.lists(st.integers(0, 60), min_size=3, max_size=3)}),
)
GESTURES = st.one_of(
    st.tuples(st.sampled_from(TOOLS), st.tuples(POINTS, POINTS)),
    st.tuples(st.sampled_from(TOOLS[2:6]), SHAPES),
)


@settings(max_examples=15)
@given(st.lists(GESTURES, min_size=2, max_size=5))
def test_any_scribble_gets_a_problem_or_a_plain_message_and_can_be_undone(gestures):
    editor = mk.widgets.EditorPanel(small())
    for tool, gesture in gestures:
        if isinstance(gesture, dict):
            draw_region(editor, tool, **gesture)
        else:
            draw(editor, tool, *gesture)
        assert not re.search("Error|Exception|Warning", editor._status.value)
    for _ in gestures:
        editor._undo.click()
    assert problem_tables(editor.problem) == problem_tables(small())
    editor.close()


def test_a_problem_with_strokes_is_designed_below_the_editor():
    editor = mk.widgets.EditorPanel(mk.examples.textbook("ring"))
    editor._for_strokes.click()
    assert isinstance(editor._below, mk.widgets.StrokePanel)
    assert editor._below._task is editor.problem
    editor.close()
