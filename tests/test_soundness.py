"""The limits of a sound design, on two cantilevers whose stiffnesses are 3EI/L³ = 24 and 3."""

import numpy as np
import pytest

import modalkit as mk


def pair(mu):
    nodes = [(0, 0), (50, 0), (0, 20), (100, 20)]
    problem = mk.Problem(
        material=mk.Material(2e5),
        section=mk.Section(area=20, inertia=5),
        geometry=mk.Frame(nodes, [(0, 1), (2, 3)]),
        supports=mk.Support(edge="left"),
        active=mk.Active(points=[(50, 0), (100, 20)]),
        modes=[mk.Mode("short", vector=[0, 1, 0, 0]), mk.Mode("long", vector=[0, 0, 0, 1])],
        mu=mu,
    )
    return mk.analyze(problem)


def failed(design):
    return {name for name, check in design.checks.items() if not check.holds}


@pytest.mark.parametrize(
    ("short", "long", "expected"),
    [
        (1, 1, set()),
        (0.81, 0.81, set()),
        (0.79, 0.79, {"stiffness_floor"}),
        (1.002, 0.9, {"stiffness_ceiling", "primary_stiffness"}),
        (0.9, 1.002, {"stiffness_ceiling", "primary_stiffness"}),
        (1, 0.79, {"balance"}),
    ],
)
def test_each_mode_is_held_to_its_own_mu(short, long, expected):
    design = pair([24 / short, 3 / long])
    assert failed(design) == expected
    assert design.sound == (not expected)
    assert design.checks["stiffness_ceiling"].value == pytest.approx(max(short, long))


def test_the_shortfall_names_the_mode_that_is_too_stiff():
    assert "'long' is 1.5 " in pair([24, 2]).checks["primary_stiffness"].message


def test_the_stiffness_ratio_is_over_the_greatest_mu():
    axial = 2e5 * 20 / 100
    assert pair([24, 3]).stiffness_ratio == pytest.approx(axial / 24)
    assert pair(100).stiffness_ratio == pytest.approx(axial / 100)
    assert np.isclose(pair(100).selectivity, axial / 24)
