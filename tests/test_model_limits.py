"""A list past its limit is refused from its length alone, before it takes time or memory."""

import tracemalloc

import numpy as np
import pytest
from cases import small

import modalkit as mk

POINTS = np.broadcast_to(1.0, (10**9, 2))
PAST = {
    "supports": {"supports": [mk.Support(edge="bottom")] * 10_001},
    "active": {"active": [mk.Active(edge="top")] * 10_001},
    "modes": {"modes": [mk.Mode(ux=1)] * 2000},
    "voids": {"voids": [[(10, 10), (20, 20)]] * 1001},
    "solids": {"solids": np.broadcast_to(1.0, (10**9, 2, 2))},
    "bases": {"bases": [(0, 0, 1)] * 1001},
    "polygon": {"outline": POINTS},
    "all polygons": {"voids": [POINTS[:201]] * 1000},
    "nodes": {"geometry": mk.Frame(POINTS, [(0, 1)])},
    "beams": {"geometry": mk.Frame([(0, 0), (1, 1)], POINTS)},
    "cells": {"geometry": mk.Grid((1e99, 1e99), 1), "voids": [(5, 5, 1)]},
    "points": {"supports": mk.Support(points=POINTS)},
    "directions": {"supports": mk.Support(edge="bottom", fix=["x"] * 101)},
    "table": {"modes": mk.Mode(table=POINTS)},
    "values": {"modes": mk.Mode(ux=range(10**30))},
    "nesting": {"section": mk.Section(width=[[[1] * 1000] * 1000] * 1000, depth=1)},
}


@pytest.mark.parametrize("name", PAST)
def test_past_a_limit(name):
    small(voids=[(30, 30, 5)])  # so that no import is counted
    tracemalloc.start()
    try:
        with pytest.raises(mk.ProblemError, match="the limit is"):
            small(**PAST[name])
        assert tracemalloc.get_traced_memory()[1] < 2e6
    finally:
        tracemalloc.stop()


def test_a_list_that_holds_itself():
    endless = []
    endless.append(endless)
    with pytest.raises(mk.ProblemError, match="mu must be"):
        small(mu=endless)


@pytest.mark.parametrize("power", [101, 400, 5000])
def test_whole_numbers_beyond_the_range_of_floats(power):
    with pytest.raises(mk.ProblemError, match="iterations"):
        mk.Stepper(small(), iterations=10**power)
    with pytest.raises(mk.ProblemError, match="youngs_modulus"):
        mk.Material(10**power)
