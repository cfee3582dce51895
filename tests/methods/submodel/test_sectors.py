"""Sectors of a tube that are only one or two elements wide."""

import re

import numpy as np
import pytest

import notchfe
from meshes import tube_joint as tube
from notchfe.methods.submodel.solver.calculix import solve
from tests.methods.submodel.test_curved import built
from tests.support import needs_gmsh, program

needs_gmsh()


def sector(kind, sweep, pulls=(0.12,)):
    return tube.deck(tube.bricks(kind, sweep, min(sweep, 15)), pulls, sweep)


def at(notch, degrees):
    r, y = tube.TIPS[notch]
    return r * np.cos(np.radians(degrees)), y, r * np.sin(np.radians(degrees))


@pytest.mark.parametrize("kind", ["C3D8", "C3D20R"])
@pytest.mark.parametrize("sweep", [2, 15, 30])
def test_a_narrow_sector_has_three_welds_and_is_notched_from_side_to_side(tmp_path, kind, sweep):
    made = built(tmp_path, sector(kind, sweep), at("toe", sweep / 2))
    assert made.length_mm == pytest.approx(57 * np.radians(sweep), rel=1e-4)
    x, _, z = made.mesh.coordinates[made.mesh.nodes_of(made.mesh.element_sets["NOTCH"])].T
    angles = np.degrees(np.arctan2(z, x))
    assert (angles.min(), angles.max()) == pytest.approx((0, sweep), abs=1e-3)
    found = notchfe.build_submodel(tmp_path / "tube.inp").candidates
    assert sorted(each.kind for each in found) == ["root", "toe", "toe"]


def test_a_wedge_agrees_with_its_twin_in_rectangular_and_in_cylindrical_axes(tmp_path):
    program("ccx", "calculix-ccx")
    (tmp_path / "twin.inp").write_text(tube.deck(tube.twin("root", 1.0, 3), (0.12,)))
    twin = notchfe.assess_notch(solve(tmp_path / "twin.inp", 1.0).with_suffix(".dat"), set="NOTCH", length_unit="mm")
    plain = sector("C3D8", 10)
    turned = re.sub(r"\*TRANSFORM.*\n.*\n", "*TRANSFORM, NSET=NALL, TYPE=C\n0, 0, 0, 0, 1, 0\n", plain)
    turned = re.sub(r"(SKEW|ZSYM), 3, 3", r"\1, 2, 2", turned.replace("TOP, 2, 2", "TOP, 3, 3"))
    first, second = (
        built(tmp_path, text, at("root", 5), divisions=3, solve=True).notch.excursions.range[0]
        for text in (plain, turned)
    )
    assert second == pytest.approx(first, rel=1e-3)
    assert 0.93 < first / twin.excursions.range[0] < 1.15
