"""CSV files: mode tables, and a frame's nodes and beams."""

from pathlib import Path

import numpy as np
import pytest
from cases import DATA, small
from numpy.testing import assert_allclose, assert_array_equal

import modalkit as mk
from modalkit.files.any_file import load_upload

CLEAN = "x,y,ux,uy\n0,60,1,-0.5\n30,60,1,0\n60,60,1,1.25\n"
NODES, BEAMS = "x,y\n0,0\n0,4\n6,4\n6,0\n", "start,end\n0,1\n1,2\n3,2\n"


def mode(text, encoding="utf-8"):
    small(modes=mk.Mode(ux=1)).save("p.toml")
    Path("p.toml").write_text(Path("p.toml").read_text().replace("ux = 1", 'table = "m.csv"'))
    Path("m.csv").write_bytes(text.encode(encoding))
    return mk.load_problem("p.toml").desired_modes[:, 0]


def frame(nodes, beams):
    lines = (DATA / "portal_frame.toml").read_text().split("\n")
    linked = {"nodes": "nodes = 'n.csv'", "beams": "beams = 'b.csv'"}
    Path("p.toml").write_text("\n".join(linked.get(line[:5], line) for line in lines))
    Path("n.csv").write_text(nodes)
    Path("b.csv").write_text(beams)
    return mk.load_problem("p.toml")


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CLEAN, "utf-8-sig"),
        (CLEAN, "utf-16"),
        (CLEAN, "utf-16-be"),
        (CLEAN, "utf-32"),
        ("Maße für Träger, geprüft\r\n\r\n" + CLEAN.replace("\n", "\r\n"), "cp1252"),
        ("Измерение Ѓ\n" + CLEAN, "cp1251"),
        ("sep=;\n" + CLEAN.replace(",", ";").replace(".", ",") + ";;;\n;;;\n", "utf-8"),
        (CLEAN.replace(",", "\t").replace(".", ","), "utf-16"),
        (CLEAN.replace(",", "   ").replace("-", "−"), "utf-8"),
        (CLEAN.replace("x,y,ux,uy", ' X (mm) ,"Y [mm]",U x,u_Y,'), "utf-8"),
        ("# " + CLEAN.replace("\n", "\r"), "utf-8"),
        ('UY,x,y,ux,Note\n"1,25",60,60,1,end\n\n"-0,5",0,60,1E+00,\n0,30,60,+1,"a, b"', "utf-8"),
    ],
)
def test_every_way_of_saving_gives_the_same_mode(text, encoding):
    expected = np.array([1, -0.5, 1, 0, 1, 1.25])
    assert_allclose(mode(text, encoding), expected / np.linalg.norm(expected))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (CLEAN.replace(".", ","), "line 2 has more values.*decimal commas"),
        (CLEAN.replace(",", ";").replace("1.25", "1,25"), "one decimal mark"),
        ("x\ty\tux\tuy\n0\t60\t1,250\t0", "line 2 has 1,250, which may be a decimal or"),
        ("x;y;ux;uy\n\n0;60;1.250;0", "line 3 has 1.250.*Write 1.2500 or 1250"),
        (CLEAN.replace("1.25", "1.25 mm"), "line 4 holds '1.25 mm'"),
        (CLEAN.replace("1.25", "nan"), "no number"),
        (CLEAN.replace("1.25", "1e999"), "infinity"),
        (CLEAN.replace("1.25", ""), "line 4 has no uy"),
        (CLEAN.replace("uy", "uy,rotation"), "'rotation' is unknown"),
        (CLEAN.replace("uy", "uy,uy"), "two columns uy"),
        (CLEAN.replace("ux,uy", "ux [mm],uy [µm]"), "different units"),
        ("x,y,ux,uy,comment\n0,1500,1,5,0", "line 2 has the bare number 0.*decimal comma"),
        ("x,y,ux,uy,uz\n0,60,1,0,0\n30,60,1,0,2", "line 3 leaves the plane in uz"),
        (CLEAN.replace("1.25", "#DIV/0!"), "line 4 holds '#DIV/0!'"),
        ("x;y;ux;uy\n0;60;1.250,5;1.250", "one decimal mark"),
        (CLEAN[10:], "no header"),
        ("\n", "is empty"),
        (CLEAN[:10], "no rows"),
        (CLEAN.replace("30,", "31,"), r"nearest one is at \(30, 60\).*interpolate = true"),
        ("PK\3\4 a workbook", "Save it as CSV"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_named(text, words):
    with pytest.raises(mk.ProblemError, match=words):
        mode(text)


@pytest.mark.parametrize(
    ("nodes", "beams"),
    [
        (NODES, BEAMS),
        ("ID;X;Y\n4;6,0;0\n1;0;0\n2;0;4\n3;6;4\n", "Beam,From,To\na,1,2\nb,2.0,3\nc,4,03\n"),
        ("node,x,y\nA,0,0\nB,0,4\nC,6,4\nD,6,0\n", "Node 1\tNode 2\na\tb\nB\tC\nD\tC\n"),
    ],
)
def test_a_frame_from_csv_files(nodes, beams):
    expected = mk.analyze(mk.load_problem(DATA / "portal_frame.toml")).eigenvalues
    frame(nodes, beams).save("alone.toml")
    Path("n.csv").unlink()
    assert_allclose(mk.analyze(mk.load_problem("alone.toml")).eigenvalues, expected)


@pytest.mark.parametrize(
    ("nodes", "beams", "words"),
    [
        (NODES, "start,end\n0,1\n1,2\n4,2\n", "line 4 names node 4.*numbered from 0"),
        (NODES, "start,end\nA,B\n", "line 2 names node 'A'.*column id"),
        ("id,node,x,y\n0,1,0,0\n1,0,0,4\n2,2,6,4\n3,3,6,0", BEAMS, "in two ways"),
        (NODES.replace("0,4", "#REF!,4"), BEAMS, "line 3 holds '#REF!'"),
        ('x,y,note\n0,0,"\n0,4,"\n6,4,a\n6,0,b', BEAMS, "line 2 opens a quote"),
        ("x,y,name\n0,0,foot\n0,4,5\n6,4,\n6,0,", BEAMS, "line 3 has the bare number 5"),
        (NODES, "start,end,E\n0,1,70000\n", "'e' is unknown"),
        (NODES, "start,end,width\n0,1,1\n1,2,0\n", "line 3 needs a width above zero"),
        ("id,x,y\n1,0,0\n1,0,4\n", BEAMS, "n.csv, line 3 repeats the id"),
        ("id,x,y\n1,0,0\n2,0,4\n", BEAMS, "b.csv, line 2 names node '0'"),
        (NODES.replace("y", "y,z"), BEAMS, "line 2 has no z"),
    ],
)
def test_faults_of_a_frame_from_csv_files(nodes, beams, words):
    with pytest.raises(mk.ProblemError, match=words):
        frame(nodes, beams)


TABLES = DATA / "tables"
PORTAL = {name: (TABLES / name).read_text() for name in ("clean.toml", "nodes.csv", "beams.csv")}
NO_SECTION = PORTAL["clean.toml"].replace("[section]\nwidth = 0.8\ndepth = 10\n", "")


def portal(nodes=None, beams=None, text=None):
    given = {"clean.toml": text, "nodes.csv": nodes, "beams.csv": beams}
    return load_upload({name: (given[name] or PORTAL[name]).encode() for name in PORTAL})


def assert_is_the_portal(problem):
    assert mk.analyze(problem).selectivity == pytest.approx(2173.67, abs=0.01)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("file", sorted(TABLES.glob("*.toml")), ids=lambda file: file.stem)
def test_tables_of_other_programs(file):
    assert_is_the_portal(mk.load_problem(file))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("nodes", "beams"),
    [
        (None, "elem,n1,n2\n1,1,2\n2,2,3\n3,3,4"),
        (",x,y\n3,40,0\n0,0,0\n1,0,30\n2,40,30", ",start,end\n0,0,1\n1,1,2\n2,2,3"),
        ("Node ID;X_m;Y_m\n10;0;0\n20;0;0,03\n30;0,04;0,03\n40;0,04;0", "i j\n10 20\n20 30\n30 40"),
        ("# x [cm] y [mm]\n0 0\n0 30  # top left\n4 30\n% checked\n4 0", None),
        ("x,y,z\n[cm],[cm],[cm]\n0,0,5\n0,3,5\n4,3,5\n4,0,5", None),
        ('name,"x\n(cm)",y in cm\nA,0,0\nB,0,3\nC,4,3\nD,4,0', None),
        ("index,node,x,y\n0,4,40,0\n1,1,0,0\n2,2,0,30\n3,3,40,30", "from,to\n1,2\n2,3\n3,4"),
        (None, "start,end,width [cm]\n0,1,.08\n1,2,.08\n2,3,.08"),
        (
            None,
            "i,j,A [cm²],I [cm^4]\n" + "".join(f"{n},{n + 1},.08,4.26667e-5\n" for n in range(3)),
        ),
        (None, "x1 [cm],y1,x2,y2\n0,0,0,3\n0,3,4,3\n4,0,4,3"),
        (
            "Node Number\tX Location (m)\tY Location\n0\t0\t0\n1\t0\t3e-2\n2\t.04\t.03\n3\t.04\t0",
            None,
        ),
        (
            "Knoten;x;y\n1;0;0\n2;0;３０\n3;40;30\n4;40;0",
            "Frame,JointI,JointJ\n1,1,2\n2,2,3\n3,3,4",
        ),
        ('x [µm],y [µm]\n0,0\n0,"30,000.0"\n"40,000.0",30 000\n40\'000.0,0', None),
        ("x [µm];y [µm]\n0;0\n0;30.000,0\n40\u202f000,0;30\xa0000\n40000;0", None),
        ("Portal in mm, as drawn in May\nx,y\n0,0\n0,30\n40,30\n40,0", None),
        (None, "x1,y1,x2,y2\n0,0,0,30\n0.001,30,40,30\n40,0,40,29.999"),
    ],
)
def test_more_ways_to_write_the_portal(nodes, beams):
    assert_is_the_portal(portal(nodes, beams, NO_SECTION if beams and "A [" in beams else None))


def test_a_real_z_makes_a_space_frame():
    problem = portal("x,y,z\n0,0,0\n0,0,30\n40,0,30\n40,0,0")
    assert problem.structure.nodes.shape == (4, 3)
    text = PORTAL["clean.toml"].replace("ux = 1", "table = 'm.csv'")
    files = {"p.toml": text, "m.csv": "uz,x,y,z,ux,uy\n1,0,0,30,0,0\n-1,40,0,30,0,0"}
    files |= {
        "nodes.csv": "x,y,z\n0,0,0\n0,0,30\n40,0,30\n40,0,0",
        "beams.csv": PORTAL["beams.csv"],
    }
    rocking = load_upload({name: text.encode() for name, text in files.items()})
    assert_allclose(rocking.desired_modes[:, 0] * 2**0.5, [0, 0, 1, 0, 0, -1], atol=1e-15)


def test_a_flat_frame_in_a_spatial_problem_keeps_its_z():
    text = PORTAL["clean.toml"].replace("ux =", "uz =").replace("bottom", "left")
    problem = portal("x,y,z\n0,0,0\n0,30,0\n40,30,0\n40,0,0", text=text.replace("top", "right"))
    assert not problem.structure.is_planar


@pytest.mark.parametrize(
    ("nodes", "beams", "words"),
    [
        ("x [px],y [px]\n0,0\n0,30\n40,30\n40,0", None, "'px' in the header is no known unit"),
        ("point,x,y\n1,0,0\n2,0,30\n3,40,30\n4,40,0", None, "rows are counted from 0"),
        ("Coordinates (cm)\nx,y\n0,0\n0,3\n4,3\n4,0", None, "speaks of 'cm' in a title"),
        ("x,y\n0,0\n0,3\n4,3\n4,0\n# all in ft", None, "speaks of 'ft' in a title or a remark"),
        (None, "id,start,end\n0,0,1\n1,1,2\n2,2,3\n#3,0,2", "line 5 is taken for a remark"),
        (None, "start,end,width\n0,1,1\n1,2,1\n2,3,1", r"different width of \[section\]"),
        (None, "x1,y1,x2,y2\n0,0,0,35\n0,35,40,35\n40,0,40,35", "nodes.csv has no node"),
    ],
)
def test_what_is_doubtful_gets_a_warning(nodes, beams, words):
    with pytest.warns(mk.ProblemWarning, match=words):
        portal(nodes, beams)


@pytest.mark.parametrize(
    "frame", ['beams = "b.csv"', 'nodes = "b.csv"\nbeams = "b.csv"', 'file = "b.csv"']
)
def test_an_exported_part_opens_as_a_frame(frame):
    mk.make_part(mk.analyze(portal()), rounds=0, progress=False).export("b.csv")
    Path("p.toml").write_text(NO_SECTION.replace('nodes = "nodes.csv"\nbeams = "beams.csv"', frame))
    assert_is_the_portal(mk.load_problem("p.toml"))


def test_an_exported_part_in_space_opens_as_a_frame():
    in_space = portal("x,y,z\n0,0,0\n0,5,30\n40,0,30\n40,0,0").replace(
        section=mk.Section(diameter=2)
    )
    mk.make_part(mk.analyze(in_space), rounds=0, progress=False).export("beams.csv")
    Path("p.toml").write_text(NO_SECTION.replace('nodes = "nodes.csv"\n', ""))
    again = mk.load_problem("p.toml")
    assert_allclose(mk.analyze(again).eigenvalues, mk.analyze(in_space).eigenvalues)


def test_a_fault_in_a_table_carries_that_file_and_line():
    with pytest.raises(mk.ProblemError) as caught:
        portal('Title\n\nx,y,note\n0,0,"two\nlines"\n0,thirty,\n')
    assert (caught.value.file, caught.value.line) == ("nodes.csv", 6)


def measured(points, motion, active):
    table = np.column_stack([points, *motion(*points.T)])
    problem = small(active=active, modes=mk.Mode(table=table, interpolate=True))
    expected = np.column_stack(motion(*problem.structure.nodes[problem.active_nodes].T)).ravel()
    return problem, expected / np.linalg.norm(expected)


@pytest.mark.parametrize(("count", "noise"), [(25, 0), (25, 0.02), (400, 0.1), (9000, 0.1)])
def test_a_measured_contour_is_interpolated(count, noise):
    random = np.random.default_rng(0)
    points = np.column_stack([np.linspace(-1, 61, count), random.normal(60, noise, count)])
    problem, expected = measured(
        random.permutation(points), lambda x, y: (0 * x, np.sin(x / 10)), mk.Active(edge="top")
    )
    assert_allclose(problem.desired_modes[:, 0], expected, atol=1e-3)
    problem.save("p.toml")
    assert_array_equal(mk.load_problem("p.toml").desired_modes, problem.desired_modes)


def test_interpolation_keeps_a_rigid_motion_rigid():
    corners = np.array([(5.0, 15), (55, 15), (55, 55), (5, 58)])
    problem, expected = measured(
        corners, lambda x, y: (40 - y, x - 20), mk.Active(rim=[(10, 20), (50, 50)])
    )
    assert_allclose(problem.desired_modes[:, 0], expected, atol=1e-12)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ([(0, 0.06, 1, 0), (0.06, 0.06, 1, 0)], r"does not reach.*, 60\).*units"),
        ([(0, 60, 1, 0), (0, 60, 2, 0), (60, 60, 1, 0)], r"two motions at \(0, 60\)"),
        ([(0, 60, 1, 0)], "one point"),
        (None, "no table"),
    ],
)
def test_interpolation_does_not_guess(table, words):
    with pytest.raises(mk.ProblemError, match=words):
        small(modes=mk.Mode(table=table, interpolate=True))
