"""The cut of the 3D view."""

import base64

import numpy as np
import pytest

import notchfe
from notchfe.reports import scene
from tests.support import needs_gmsh, program


def test_the_cut_through_long_layers_lies_at_the_middle_of_the_view(tmp_path):
    """Half a layer in front of the hot spot would hide it."""
    needs_gmsh()
    program("ccx", "calculix-ccx")
    from meshes.shell_joints import steps, strip

    loads = "*BOUNDARY\nEND1, 1, 6\n" + steps(["*BOUNDARY\nEND2, 1, 1, 0.1"])
    (tmp_path / "shells.inp").write_text(strip([(0, 60, 8), (90, 60, 8)], width=120, rows=3, size=20).text(loads))
    weld = {"root_face": 3, "radius": 1.0, "divisions": 2, "layers": 3, "size": 20}
    built = notchfe.build_submodel(tmp_path / "shells.inp", root=(0, 0, 60), output=tmp_path, solve=True, **weld)
    view = scene.scene_of(built.notch)
    points = np.frombuffer(base64.b64decode(view["parts"][0]["points"]), "<f4").reshape(-1, 3)
    assert view["parts"][0]["title"] == "Cut at the hot spot"
    assert (points @ view["axes"][2]).max() == pytest.approx(0, abs=1e-3)
