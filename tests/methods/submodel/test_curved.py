"""Curved welds in solids: a tube on a plate, and the end of a stiffener."""

from dataclasses import replace

import numpy as np
import pytest

import notchfe
from meshes import tube_joint as tube
from notchfe import InputError, build_submodel
from notchfe.extractors.notches.facets import facets_of
from notchfe.extractors.notches.grooves import find_grooves
from notchfe.methods.submodel.embedding.sizing import volumes
from notchfe.methods.submodel.embedding.skin import skin_of
from notchfe.methods.submodel.solver.calculix import solve
from tests.support import codes, needs_gmsh, program

needs_gmsh()
ROUGH = {"radius": 1, "divisions": 2}
ROOT = (50 * 0.8, 16, 50 * 0.6)


def built(folder, text, root=ROOT, **options):
    (folder / "tube.inp").write_text(text)
    return build_submodel(folder / "tube.inp", root=root, output=folder / "sub", **(ROUGH | options))


def equations(deck):
    """Each equation of the first direction, as its nodes and their factors."""
    for card in deck.read_text().split("*EQUATION\n")[1:]:
        lines = iter(card.split("*")[0].splitlines())
        for count in map(int, lines):
            terms = np.array(",".join(next(lines) for _ in range(0, count, 3)).split(","), float).reshape(-1, 3)
            if terms[0, 1] == 1:
                yield terms[:, 0].astype(int), terms[:, 2]


@pytest.mark.parametrize(
    ("mesh", "sweep", "options"),
    [(lambda: tube.bricks("C3D8", 360, 30), 360, {"layers": 8}), (lambda: tube.tetrahedra("C3D10", size=12), 90, {})],
    ids=["ring of facets", "sector of tetrahedra"],
)
def test_the_notch_is_round_and_its_ties_follow_a_rigid_rotation(tmp_path, mesh, sweep, options):
    whole = mesh()
    made = built(tmp_path, tube.deck(whole, sweep=sweep), **options)
    job = notchfe.read(made.deck).mesh
    assert made.length_mm == pytest.approx(50 * np.radians(sweep), rel=1e-4)
    assert volumes(job).sum() == pytest.approx(volumes(whole).sum(), rel=0.04)
    on_notch = made.mesh.coordinates[made.mesh.nodes_of(made.mesh.element_sets["NOTCH"])]
    radii = np.hypot(on_notch[:, 0], on_notch[:, 2])
    centre = 49 - (sweep == 360) * 2 / 3 * 50 * (1 - np.cos(np.radians(15)))  # The mean radius of the facets.
    assert np.hypot(radii - centre, on_notch[:, 1] - 16).min() == pytest.approx(1, abs=0.01)

    places, tied = dict(zip(job.nodes.numbers.tolist(), job.coordinates, strict=True)), list(equations(made.deck))
    followers = {nodes[0] for nodes, _ in tied}
    for nodes, factors in tied:
        assert [factors.sum(), *(factors @ [places[n] for n in nodes])] == pytest.approx([0] * 4, abs=1e-4)
        assert not followers & set(nodes[1:])
    if sweep == 360:  # No face is left across the ring.
        skin = facets_of(made.mesh)
        hoop = np.cross(skin.centres, [0, 1, 0]) / np.hypot(skin.centres[:, :1], skin.centres[:, 2:])
        assert np.abs((skin.normals * hoop).sum(axis=1)).max() < 0.5


def test_a_pressure_carries_over_and_one_that_ends_in_the_region_is_refused(tmp_path):
    mesh = tube.bricks("C3D8")
    skin = skin_of(mesh)
    under = skin.take(skin.centres[:, 1] == 0)

    def pressed(faces):
        lines = "".join(f"{e + 1}, P{s + 1}, 5\n" for e, s in zip(faces.elements, faces.sides, strict=True))
        return tube.deck(mesh, (0.1,)).replace("*NODE FILE", f"*DLOAD\n{lines}*NODE FILE")

    made = built(tmp_path, pressed(under), size=20)
    text, job = made.deck.read_text(), notchfe.read(made.deck).mesh
    bottom = skin_of(job).take(np.abs(skin_of(job).centres[:, 1]) < 1e-6)
    wanted = [f"\n{job.elements.numbers[e]}, P{s + 1}, 5" for e, s in zip(bottom.elements, bottom.sides, strict=True)]
    assert all(line in text for line in wanted)
    assert np.isin(job.elements.numbers[bottom.elements], made.mesh.elements.numbers).any()
    with pytest.raises(InputError, match="DLOAD ends within the region"):
        built(tmp_path, pressed(under.take(under.centres[:, 2] < 12)), size=20, length=100, layers=3)


def test_a_force_on_the_weld_shortens_the_notch_or_is_refused(tmp_path):
    mesh = tube.bricks("C3D8")
    node = np.linalg.norm(mesh.coordinates - [57, 16, 0], axis=1).argmin() + 1
    text = tube.deck(mesh, (0.1,)).replace("*NODE FILE", f"*CLOAD\n{node}, 2, 10\n*NODE FILE")
    made = built(tmp_path, text, size=8)
    assert made.length_mm < 70
    assert "solid-weld-coarse" in codes(made)
    assert "*CLOAD acts at node" in next(each.source for each in made.inferred if each.name == "Length")
    with pytest.raises(InputError, match=r"\*CLOAD acts at node"):
        built(tmp_path, text, size=8, length=100)


def test_a_section_that_changes_and_too_few_layers_are_refused(tmp_path):
    mesh = tube.bricks("C3D8")
    x, y, z = mesh.coordinates.T
    growing = replace(mesh, coordinates=np.column_stack([x, np.where(y < 16, y - (16 - y) * z / 150, y), z]))
    with pytest.raises(InputError, match=r"changes too much.*shorter `length`"):
        built(tmp_path, tube.deck(growing), size=25, length=100)
    with pytest.raises(InputError, match=r"turns by 90°.*layers=3"):
        built(tmp_path, tube.deck(mesh), size=16, length=100, layers=1)


@pytest.mark.parametrize("layers", [2, None])
def test_a_swept_fillet_is_found_and_measured(tmp_path, layers):
    made = built(tmp_path, tube.deck(tube.bricks("C3D8")), (57 * 0.8, 16, 57 * 0.6), divisions=20, layers=layers)
    groove = find_grooves(made.mesh)[0]
    assert groove.radius == pytest.approx(1, abs=0.02)
    assert np.isin(made.mesh.element_sets["NOTCH"], groove.elements).all()


def test_a_short_notch_in_a_small_region_is_warned_of(tmp_path):
    assert {"short-notch", "small-region"} <= codes(built(tmp_path, tube.deck(tube.bricks("C3D8")), size=10, length=20))


def test_the_end_of_a_stiffener(tmp_path):
    text = (
        tube.deck(tube.stiffener("C3D4", size=6.0), sweep=360).replace("RIM, 1, 3", "1, 1, 3").replace("TOP, 2", "2, 2")
    )
    made = built(tmp_path, text, (13, 16, 0), size=8)
    assert made.length_mm == pytest.approx(60 + 13 * np.pi, rel=1e-3)
    with pytest.raises(InputError, match="tight"):
        built(tmp_path, text, (6, 23, 0), size=30, length=100)


def test_a_tube_in_coarse_bricks_agrees_with_its_axisymmetric_twin(tmp_path):
    program("ccx", "calculix-ccx")
    pulls = (0.12,)
    (tmp_path / "twin.inp").write_text(tube.deck(tube.twin("root", 1.0, 3), pulls))
    twin = notchfe.assess_notch(solve(tmp_path / "twin.inp", 1.0).with_suffix(".dat"), set="NOTCH", length_unit="mm")
    sector = tube.deck(tube.bricks("C3D8", 45), pulls, 45)  # One plane of symmetry is skew, and has a *TRANSFORM.
    made = built(tmp_path, sector, divisions=3, layers=2, solve=True)
    assert made.length_mm == pytest.approx(50 * np.pi / 4, rel=1e-4)
    assert made.along.range[0] == pytest.approx(made.along.range[1], rel=0.01)
    (due,), (plastic,) = twin.excursions.range, twin.excursions.plastic
    assert plastic > due / 2
    assert made.notch.worst.measured_radius_mm == pytest.approx(1, abs=0.03)
    assert len(made.along.range) == 2
    assert ((made.along.range > 0.93 * due) & (made.along.range < 1.15 * due)).all()
