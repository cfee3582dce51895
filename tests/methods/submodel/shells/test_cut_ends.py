"""A solid joint that ends within its weld, where coarse layers stand between the notch and the shells."""

import importlib
import re
from dataclasses import replace

import numpy as np
import pytest

import notchfe
from meshes.shell_joints import ShellModel, steps, strip, tube_on_plate
from notchfe.methods.submodel.embedding.sizing import volumes
from notchfe.methods.submodel.solver.calculix import solve
from notchfe.numerics.tensors import mises
from tests.methods.submodel.test_curved import equations
from tests.support import ROOT, codes, needs_gmsh, program

needs_gmsh()
CORNER = [(0, 100, 12), (90, 100, 10)]
TEE = [(0, 100, 12), (180, 100, 12), (90, 100, 10)]
REST = "*BOUNDARY\nEND1, 1, 6\n" + steps(["*BOUNDARY\nEND2, 1, 1, 1"])


def built(folder, text, root, **options):
    (folder / "shells.inp").write_text(text)
    return notchfe.build_submodel(folder / "shells.inp", root=root, output=folder / "sub", **options)


def places_of(made):
    mesh = notchfe.read(made.deck).mesh
    return dict(zip(mesh.nodes.numbers.tolist(), mesh.coordinates, strict=True))


def long_joint(folder, arms, **weld):
    return built(folder, strip(arms, width=600, rows=15, size=20).text(REST), (0, 0, 300), **{"divisions": 4} | weld)


@pytest.mark.parametrize(
    ("arms", "weld", "area"),
    [
        (CORNER, {"root_face": 4}, 45 * 12 + 34 * 10),
        (TEE, {"leg": 6, "radius": 1.0}, 80 * 12 + 34 * 10 + 36),
        ([*TEE, (270, 100, 10)], {"leg": 4, "root_face": 0}, 80 * 12 + 68 * 10 + 32),
        ([(0, 100, 12), (180, 100, 12)], {"root_face": 4, "leg": 1}, 80 * 12 + 2 * 2.9),
    ],
    ids=["corner", "T", "cruciform", "butt"],
)
def test_the_notched_layers_follow_the_coarse_ones_in_any_rigid_motion(tmp_path, arms, weld, area):
    made = long_joint(tmp_path, arms, size=40, **weld)
    assert made.length_mm == pytest.approx(600)
    assert made.joint.assessed[[0, len(made.joint.assessed) // 2, -1]].tolist() == [False, True, False]
    for block in made.mesh.blocks:  # A node that was merged with the wrong one would leave its line along the weld.
        ends = made.mesh.coordinates[block.connectivity[:, : 6 if block.shape == "wedge15" else 8]]
        first, second = np.split(ends, 2, axis=1)
        upright = np.ptp(first[..., 2], axis=1) < 1e-9
        assert first[upright, :, :2] == pytest.approx(second[upright, :, :2], abs=1e-9)
    assert volumes(made.mesh).sum() / made.length_mm == pytest.approx(area, rel=0.006)
    places, tied = places_of(made), list(equations(made.deck))
    followers = {nodes[0] for nodes, _ in tied}
    for nodes, factors in tied:
        assert [factors.sum(), *(factors @ [places[n] for n in nodes])] == pytest.approx([0] * 4, abs=1e-5)
        assert np.abs(factors).max() < 3  # Over 1 in the fillet of a toe, which lies outside the coarse section.
        assert not followers & set(nodes[1:])
    notch = made.mesh.nodes_of(made.mesh.element_sets["NOTCH"])
    z = made.mesh.coordinates[notch, 2]
    ends = made.mesh.nodes.numbers[notch[np.isclose(z, z.min()) | np.isclose(z, z.max())]]
    beyond = made.mesh.nodes_of(
        np.flatnonzero(np.abs(made.mesh.centroids()[:, 2] - (z.min() + z.max()) / 2) > np.ptp(z) / 2)
    )
    assert np.isin(ends, [*followers, *made.mesh.nodes.numbers[beyond]]).all()


def test_keyholes_that_end_at_a_vertex_of_the_slit_leave_no_flat_element(tmp_path):
    """With a root face of 6 R, they end at its thirds."""
    made = long_joint(tmp_path, [(0, 100, 4.5), (180, 100, 4.5), (90, 100, 6)], leg=4, radius=1.0, length=80)
    for mesh in (made.joint.section.mesh, made.joint.section.coarse):
        for cells in (mesh.points[each] for each in (mesh.quads, mesh.triangles) if len(each)):
            assert np.linalg.norm(cells - np.roll(cells, 1, axis=1), axis=2).min() > 0.01


def test_a_root_at_a_clamp_gets_three_notched_layers(tmp_path):
    model = strip(CORNER, width=900, rows=18, size=25)
    model.node_set("FOOT", lambda x, y, z: z == 0)
    made = built(tmp_path, model.text("*BOUNDARY\nFOOT, 1, 6\n" + steps([""])), (0, 0, 0), root_face=4, divisions=2)
    assert made.joint.assessed.sum() == 3
    assert "weld-end-not-assessed" in codes(made)


def test_each_face_of_the_slit_follows_its_own_plate(tmp_path):
    """The stem stands on y = 6, and is not fused from x = 1 to 5."""
    made = long_joint(tmp_path, CORNER, root_face=4)
    mesh, heights = made.mesh, np.zeros(len(made.mesh.nodes))
    for start, block in mesh.numbered_blocks():
        heights[block.connectivity] = mesh.centroids()[start : start + len(block.connectivity), 1:2]
    x, y, _ = mesh.coordinates.T
    on_slit = (np.abs(y - 6) < 0.01) & (x > 2) & (x < 5.01)
    sides = dict(zip(mesh.nodes.numbers[on_slit].tolist(), (heights[on_slit] > 6).tolist(), strict=True))
    pairs = [(sides[n[0]], sides[k]) for n, _ in equations(made.deck) if n[0] in sides for k in n[1:] if k in sides]
    assert set(pairs) == {(True, True), (False, False)}


def test_a_ring_is_solid_all_round_and_notched_near_the_root(tmp_path):
    text = tube_on_plate("S8R", 24).text("*BOUNDARY\nRIM, 1, 6\n" + steps(["*BOUNDARY\nTOP, 3, 3, 1"]))
    made = built(tmp_path, text, (60, 0, 0), leg=5, root_face=0, size=20, divisions=2)
    assert made.length_mm == pytest.approx(120 * np.pi, rel=1e-4)
    places = places_of(made)
    assert not made.joint.assessed[[0, -1]].any()
    assert max(np.abs(factors @ [places[n] for n in nodes]).max() for nodes, factors in equations(made.deck)) < 1e-5


def test_the_joint_runs_on_to_an_obstacle_and_one_that_is_cut_short_is_warned_of(tmp_path):
    model = strip(CORNER, width=3000, rows=60, size=50)
    (node,) = model.labels(lambda x, y, z: (x, y, z) == (0, 0, 2200))
    free, loaded = model.text(REST), model.text(REST.replace("*END STEP", f"*CLOAD\n{node}, 1, 5\n*END STEP"))
    weld = {"root": (0, 0, 1500), "root_face": 4, "divisions": 2}
    whole, stopped = built(tmp_path, free, **weld), built(tmp_path, loaded, **weld)
    assert whole.joint.stations[[0, -1]] == pytest.approx([-1300, 1300])
    assert np.quantile(stopped.mesh.coordinates[:, 2], [0, 1]) == pytest.approx([200, 2150])
    assert np.ptp(whole.joint.assessed_span) < 400
    assert ("short-joint" in codes(whole), "short-joint" in codes(stopped)) == (False, True)
    assert "short-joint" in codes(built(tmp_path, free, length=300, **weld))
    towards = 1 if stopped.axis[2] > 0 else -1
    assert stopped.joint.check_length(np.array([0.9, 1, 0.4])[::towards]) == []
    assert [each.unsafe for each in stopped.joint.check_length(np.array([0.4, 1, 0.6])[::towards])] == [True]


def test_a_long_weld_in_plane_strain_agrees_with_the_plane_joint_solved_whole(tmp_path, monkeypatch):
    """With shells beyond 16 thicknesses the range is two fifths too low, and with a sharp slit there a tenth."""
    program("ccx", "calculix-ccx")
    monkeypatch.syspath_prepend(ROOT / "meshes")
    study = importlib.import_module("shell_study")
    case = replace(study.CASES["W1"], path=(4,), width=600)
    made, whole = study.shell_life(tmp_path, case, divisions=3), study.whole_life(tmp_path, case, divisions=3)
    assert not made.joint.assessed[[0, -1]].any()
    assert 0.93 < made.notch.excursions.range[0] / whole.excursions.range[0] < 1.15
    assert not {"short-joint", "worst-at-end"} & codes(made)


def test_a_large_rigid_turn_leaves_no_stress_at_the_cut_ends(tmp_path):
    """The outer nodes of the plates turn by 0.2 rad about x. A tie to a knot of CalculiX fails at that."""
    program("ccx", "calculix-ccx")
    model = strip([(0, 40, 8), (90, 40, 8)], width=100, rows=5, size=20)
    outer = {label: (y, z) for (x, y, z), label in model.nodes.items() if max(x, y) > 39 or z in (0, 100)}
    times, tables, moves = np.linspace(0, 1, 5), "", "*BOUNDARY\n" + "".join(f"{n}, 1, 1\n" for n in outer)
    for node, (y, z) in outer.items():
        turned = (y + 1j * z) * (np.exp(0.2j * times) - 1)
        for k, values in ((2, turned.real), (3, turned.imag)):
            tables += f"*AMPLITUDE, NAME=U{node}_{k}\n" + "".join(map("{:.10f}, {:.10f}\n".format, times, values))
            moves += f"*BOUNDARY, AMPLITUDE=U{node}_{k}\n{node}, {k}, {k}, 1\n"
    text = re.sub(r"\*PLASTIC.*\n.*\n.*\n", "", model.text(tables + steps([moves.strip()], 4)))
    weld = {"root_face": 3, "radius": 1.0, "divisions": 2, "weld_strength": 1, "haz_strength": 1}
    made = built(tmp_path, text, (0, 0, 50), length=60, layers=3, size=20, **weld)
    result = notchfe.read(solve(made.deck, 1))
    assert made.joint.assessed.tolist() == [False, True, False]
    moved = notchfe.interpolate(result, [(10, 0, 50)])[0, -1]
    assert moved == pytest.approx([0, -50 * np.sin(0.2), 50 * np.cos(0.2) - 50], abs=1e-3)
    assert np.nanmax(mises(result.find("stress").history(slice(None))[:, -1])) < 0.5


@pytest.mark.parametrize("shells", ["S8R", "S6", "S4"])
@pytest.mark.parametrize("broken", [False, True], ids=["one line", "two lines"])
def test_no_node_at_a_cut_end_is_in_two_plates(tmp_path, shells, broken):
    text = strip(TEE, shells, width=600, rows=15, size=20).text(REST)
    if broken:
        text = re.sub(r"(?m)^(\d+, \d+, \d+,) (\d+, \d+[\d, ]*)$", r"\1\n\2", text)
    made = built(tmp_path, text, (0, 0, 300), leg=6, root_face=0, divisions=2, length=200)
    job, whole = notchfe.read(made.deck).mesh, notchfe.read(tmp_path / "shells.inp").mesh
    plates = [job.nodes_of(job.element_sets[f"ARM{n}"]) for n in (1, 2, 3)]
    shared, counts = np.unique(np.concatenate(plates), return_counts=True)
    assert np.abs(job.coordinates[shared[counts > 1], 2] - 300).min() > made.length_mm / 2 + 1
    kept = job.element_sets["ARM3"]
    assert job.centroids(kept) == pytest.approx(whole.centroids(job.elements.numbers[kept] - 1))
    assert sum(len(nodes) == 2 for nodes, _ in equations(made.deck)) == 4


def box():
    model, across, along = ShellModel(), np.linspace(-60, 60, 7), np.linspace(0, 200, 5)
    for sign in (1, -1):
        model.plate(f"FLANGE{sign + 1}", lambda y, z, s=sign: (60 * s, y, z), across, along, 6)
        model.plate(f"WEB{sign + 1}", lambda x, z, s=sign: (x, 60 * s, z), across, along, 6)
    model.cards += ["*ELSET, ELSET=WEBS\nWEB0, WEB2", "*ELSET, ELSET=FLANGES\nFLANGE0, FLANGE2"]
    model.cards.append("*ELSET, ELSET=WALLS\nWEBS, FLANGES")
    return model.text(steps([""]))


@pytest.mark.parametrize(("x", "y"), [(1, 1), (-1, 1), (1, -1), (-1, -1)])
def test_one_set_names_the_attached_plate_at_every_corner(tmp_path, x, y):
    """The root lies on the inner face of the other plate, and its keyhole 1.7 mm from the corner."""
    for name, place in (("webs", (57, 58.7)), ("FLANGES", (58.7, 57))):
        made = built(tmp_path, box(), (60 * x, 60 * y, 100), attached=name, root_face=2, divisions=2)
        centre = made.mesh.centroids(made.mesh.element_sets["NOTCH"]).mean(axis=0)
        assert centre[:2] * (x, y) == pytest.approx(place, abs=0.1)
        assert "attached-off-plate" not in codes(made)


def test_an_attached_plate_that_is_not_clear_is_refused_or_warned_of(tmp_path):
    weld = {"root": (60, -60, 100), "root_face": 2, "divisions": 2}
    for name, message in (("WALLS", "holds 2 of the 2"), ("WEB2", "holds 0 of the 2"), ("WEB", "no element set WEB")):
        with pytest.raises(notchfe.InputError, match=message):
            built(tmp_path, box(), attached=name, **weld)
    assert "attached-off-plate" in codes(built(tmp_path, box(), attached=(0, 60, 100), **weld))
    assert "attached-off-plate" not in codes(built(tmp_path, box(), attached=(0, -60, 20), **weld))
