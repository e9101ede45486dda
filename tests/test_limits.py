"""Input at the stated limits works, and input past them is refused before it takes memory."""

import tracemalloc
from pathlib import Path

import pytest
from cases import DATA, small

import modalkit as mk

PORTAL = (DATA / "portal_frame.toml").read_text()


def long_beam_list():
    text = PORTAL.replace("[[0, 1], [1, 2], [3, 2]]", "[" + "[0, 1], " * 3_000_000 + "]")
    Path("p.toml").write_text(text)


def long_beam_table():
    Path("p.toml").write_text(PORTAL.replace("beams = [", "beams = 'b.csv' #"))
    Path("b.csv").write_text("start,end\n" + "0,1\n" * 5_000_000)


def large_file():
    with Path("p.toml").open("wb") as file:
        file.truncate(2_000_000_000)


def large_grid():
    small().save("p.toml")
    Path("p.toml").write_text(Path("p.toml").read_text().replace("[6, 6]", "[30000, 30000]"))


def long_formula():
    Path("p.toml").write_text(PORTAL.replace("ux = 1", f"ux = '{'x+' * 10**5}1'"))


def many_polygons():
    Path("p.toml").write_text(
        PORTAL + ("[[void]]\npolygon = [" + "[1e0, 1], " * 19_000 + "]\n") * 70
    )


def many_supports():
    Path("p.toml").write_text(PORTAL + "[[support]]\nedge = 'left'\n" * 10_000)


def many_voids():
    Path("p.toml").write_text(PORTAL + "[[void]]\nbox = [[1, 1], [2, 2]]\n" * 1001)


def many_inline_nodes():
    Path("p.toml").write_text(PORTAL.replace("nodes = [", "nodes = [" + "[0, 1], " * 500_000))


PAST = [many_polygons, many_supports, many_voids, many_inline_nodes]
PAST += [long_beam_list, long_beam_table, large_file, large_grid, long_formula]


@pytest.mark.parametrize("write", PAST)
def test_past_a_limit(write):
    write()
    tracemalloc.start()
    try:
        with pytest.raises(mk.ProblemError, match=r"limit|longer than 500"):
            mk.load_problem("p.toml")
        assert tracemalloc.get_traced_memory()[1] < 150e6
    finally:
        tracemalloc.stop()


def test_too_many_active_dofs():
    with pytest.raises(mk.ProblemError, match="between 2 and 2000"):
        small(geometry=mk.Grid((40, 40), 1), active=mk.Active(box=[(0, 1), (40, 40)]))


@pytest.mark.slow
def test_100_000_beams_and_1000_active_dofs():
    problem = small(geometry=mk.Grid((499, 50), 10), active=mk.Active(edge="top"))
    assert (len(problem.structure.beams), len(problem.active_dofs)) == (100_349, 1000)
    design = mk.analyze(problem)
    pushed = design.displace(design.eigenmodes[:, 0])
    assert 2 * pushed.strain_energy.sum() == pytest.approx(design.eigenvalues[0])


def test_a_table_that_a_spreadsheet_has_padded_to_20_megabytes():
    Path("p.toml").write_text(PORTAL.replace("ux = 1", "table = 'm.csv'"))
    Path("m.csv").write_text("x,y,ux,uy\n0,4,1,0\n6,4,1,0\n" + ("," * 19 + "\n") * 2**20)
    assert mk.load_problem("p.toml").desired_modes[0] == pytest.approx(0.5**0.5)
