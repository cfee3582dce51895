"""A tube on a plate with a fillet weld outside, as coarse solids and as its axisymmetric twin. Units are mm and MPa.

The tube stands along y. The plate is clamped at its rim, and the tube's end is pulled. A `fused` weld has full
penetration, so its root is a corner inside the tube.
"""

from dataclasses import replace

import numpy as np

from notchfe.methods.submodel.editing.steps import PATIENT_CONTROLS
from notchfe.methods.submodel.geometry.corners import find_corners, nearest_corner
from notchfe.methods.submodel.geometry.elements import to_mesh
from notchfe.methods.submodel.geometry.meshing import SectionMesh, mesh_section
from notchfe.methods.submodel.geometry.outline import Outline, opened
from notchfe.methods.submodel.geometry.rings import round_corner
from notchfe.model.labels import Labels
from notchfe.model.mesh import Block, Mesh

HOLE, INNER, OUTER, RIM = 30.0, 42.0, 50.0, 75.0
PLATE, LEG, TOP = 16.0, 7.0, 56.0
TIPS = {"root": (OUTER, PLATE), "toe": (OUTER + LEG, PLATE), "upper toe": (OUTER, PLATE + LEG)}
_PLATE = [(HOLE, 0), (RIM, 0), (RIM, PLATE), TIPS["toe"], TIPS["root"], (INNER, PLATE), (HOLE, PLATE)]
_TUBE = [TIPS["root"], TIPS["toe"], TIPS["upper toe"], (OUTER, TOP), (INNER, TOP), (INNER, PLATE)]


def twin(notch, radius, divisions=20, fused=False, fineness=1):
    """The axisymmetric joint in quadratic elements, with the `notch` rounded. With no `radius` it is coarse.

    `fineness` divides the sizes away from the notch.
    """
    loop = [*_PLATE[:3], *_TUBE[1:], *[TIPS["root"]] * (not fused), (HOLE, PLATE)]
    outline = opened(Outline((np.array(loop, dtype=float),)), 1e-3)
    if radius is None:
        return to_mesh(mesh_section(outline, [], 4.0), "axisymmetric", 2)
    corner = nearest_corner(find_corners(outline), np.array(TIPS[notch]))
    outline, rings = round_corner(outline, corner, "keyhole" if notch == "root" else "fillet", radius, divisions, None)
    tips = TIPS | {"root": (INNER, PLATE)} if fused else TIPS
    spots = [(*tip, 0.25 / fineness) for name, tip in tips.items() if name != notch]
    spots += [(RIM, y, 0.25 / fineness) for y in (0, PLATE)]  # The edges of the clamp are singular too.
    return to_mesh(mesh_section(outline, [rings], 2.0 / fineness, 0.3 / fineness, spots), "axisymmetric", 2)


def bricks(kind, sweep=90.0, facet=15.0, fused=False):
    """Elements of about 5 mm in the section, revolved through `sweep` degrees in steps of `facet`."""
    numbers, quads = {}, []

    def patch(corners, across, up, tube=False):
        a, b, c, d = np.array(corners, dtype=float)
        u, v = np.meshgrid(np.linspace(0, 1, across + 1), np.linspace(0, 1, up + 1), indexing="ij")
        grid = np.multiply.outer(1 - v, a) + np.multiply.outer(v, d)
        grid += u[..., None] * (np.multiply.outer(1 - v, b - a) + np.multiply.outer(v, c - d))
        keys = [
            (x, y, tube and not fused and y == PLATE and x < OUTER) for x, y in grid.round(9).reshape(-1, 2).tolist()
        ]
        n = np.array([numbers.setdefault(key, len(numbers)) for key in keys]).reshape(u.shape)
        quads.extend(np.stack([n[:-1, :-1], n[1:, :-1], n[1:, 1:], n[:-1, 1:]], axis=-1).reshape(-1, 4))

    for first, last, count in ((HOLE, INNER, 2), (INNER, OUTER, 2), (OUTER, OUTER + LEG, 2), (OUTER + LEG, RIM, 3)):
        patch([(first, 0), (last, 0), (last, PLATE), (first, PLATE)], count, 3)
    for first, last, count in ((PLATE, PLATE + LEG, 2), (PLATE + LEG, TOP, 6)):
        patch([(INNER, first), (OUTER, first), (OUTER, last), (INNER, last)], 2, count, tube=True)
    for corners in (
        [(0, 0), (3, 0), (2, 2), (0, 3)],
        [(3, 0), (6, 0), (3, 3), (2, 2)],
        [(0, 3), (2, 2), (3, 3), (0, 6)],
    ):
        patch(np.array(corners) * LEG / 6 + TIPS["root"], 1, 1)
    section = SectionMesh(np.array([key[:2] for key in numbers]), np.array(quads), np.zeros((0, 3), int), (), ())
    flat = to_mesh(section, "solid", 2 if "20" in kind else 1, np.linspace(0, sweep, round(sweep / facet) + 1))
    r, y, angle = flat.coordinates.T
    twins = np.arange(len(r))
    if sweep == 360:
        twins[angle == 360] = np.flatnonzero(angle == 0)
    points = np.column_stack([r * np.cos(np.radians(angle)), y, r * np.sin(np.radians(angle))])
    return _mesh(points, flat.blocks[0].shape, twins[flat.blocks[0].connectivity], kind)


def tetrahedra(kind, sweep=90.0, size=8.0, fused=False):
    """A free mesh, whose nodes lie on the true surfaces."""

    def draw(occ):
        for loop in (_PLATE, _TUBE):
            tags = [occ.addPoint(x, y, 0) for x, y in loop]
            lines = [occ.addLine(tags[i - 1], tags[i]) for i in range(len(tags))]
            occ.revolve([(2, occ.addPlaneSurface([occ.addCurveLoop(lines)]))], 0, 0, 0, 0, -1, 0, np.radians(sweep))
        occ.removeAllDuplicates()

    points, cells = _free_mesh(draw, kind, size)
    on_slit = np.isclose(points[:, 1], PLATE) & (np.hypot(points[:, 0], points[:, 2]) < OUTER - 1e-3) & (not fused)
    cells = cells + len(points) * (on_slit[cells] & (points[cells, 1].mean(axis=1) > PLATE)[:, None])
    return _mesh(np.vstack([points, points]), "tet10" if "10" in kind else "tet4", cells, kind)


def stiffener(kind="C3D10", half=6.0, size=5.0):
    """A stiffener along x that ends at the origin in a half circle, with the weld going round its end."""

    def draw(occ):
        foot = half + LEG
        outline = [(0, PLATE, foot), (0, PLATE + LEG, half), (0, PLATE + LEG, -half), (0, PLATE, -foot)]
        tags = [occ.addPoint(*each) for each in outline]
        face = occ.addPlaneSurface([occ.addCurveLoop([occ.addLine(tags[i - 1], tags[i]) for i in range(4)])])
        parts = [each[1] for each in occ.extrude([(2, face)], -30, 0, 0) if each[0] == 3]
        parts += [occ.addCone(0, PLATE, 0, 0, LEG, 0, foot, half), occ.addCylinder(0, PLATE, 0, 0, 25, 0, half)]
        parts += [occ.addBox(-30, PLATE, -half, 30, 25, 2 * half)]
        occ.fuse([(3, occ.addBox(-30, 0, -40, 70, PLATE, 80))], [(3, each) for each in parts])

    points, cells = _free_mesh(draw, kind, size)
    return _mesh(points, "tet10" if "10" in kind else "tet4", cells, kind)


def _free_mesh(draw, kind, size):
    import gmsh

    gmsh.initialize(interruptible=False)
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        gmsh.option.setNumber("Mesh.MeshSizeMin", size)
        gmsh.option.setNumber("Mesh.MeshSizeMax", size)
        draw(gmsh.model.occ)
        gmsh.model.occ.synchronize()
        gmsh.model.mesh.generate(3)
        gmsh.model.mesh.setOrder(2 if "10" in kind else 1)
        tags, places, _ = gmsh.model.mesh.getNodes()
        cells = gmsh.model.mesh.getElements(3)[2][0].astype(int).reshape(-1, 10 if "10" in kind else 4)
    finally:
        gmsh.finalize()
    points = np.zeros((int(tags.max()) + 1, 3))
    points[tags] = places.reshape(-1, 3)
    return points, cells[:, [0, 1, 2, 3, 4, 5, 6, 7, 9, 8]] if "10" in kind else cells


def _mesh(points, shape, cells, kind):
    used, numbers = np.unique(cells, return_inverse=True)
    nodes, elements = (Labels.of(np.arange(1, len(each) + 1)) for each in (used, cells))
    return Mesh(points[used].round(7), nodes, (Block(shape, numbers.reshape(cells.shape), kind, "solid"),), elements)


def deck(mesh, pulls=(0.2, 0.0), sweep=90.0, increments=4):
    """The job, with a step for each of the `pulls` in mm. A sector has planes of symmetry."""
    x, y, z = mesh.coordinates.T
    solid = mesh.dimension == 3
    sets = {"RIM": np.hypot(x, z) > RIM - 1e-4, "TOP": y > TOP - 1e-4}
    held = [f"RIM, 1, {mesh.dimension}"]
    cos, sin = np.cos(np.radians(sweep)), np.sin(np.radians(sweep))
    planes = ("ZSYM", z, 3), ("XSYM", x, 1) if sweep == 90 else ("SKEW", x * sin - z * cos, 3)
    for name, height, freedom in planes[: solid * {180: 1, 360: 0}.get(sweep, 2)]:
        sets[name] = np.abs(height) < 1e-6
        held.append(f"{name}, {freedom}, {freedom}")
    mesh = replace(mesh, node_sets={name: np.flatnonzero(each) for name, each in sets.items()})
    lines = ["*HEADING", "Tube on a plate", "*NODE, NSET=NALL"]
    lines += [f"{n + 1}, " + ", ".join(f"{v:.10g}" for v in each) for n, each in enumerate(mesh.coordinates)]
    for start, block in mesh.numbered_blocks():
        lines.append(f"*ELEMENT, TYPE={block.element_type}, ELSET=EALL")
        for row, nodes in enumerate(block.connectivity + 1):
            words = [str(each) for each in (start + row + 1, *nodes)]
            lines.append(",\n".join(", ".join(words[at : at + 16]) for at in range(0, len(words), 16)))
    for kind, named in (("NSET", mesh.node_sets), ("ELSET", mesh.element_sets)):
        for name, members in named.items():
            lines += [f"*{kind}, {kind}={name}", *(f"{each + 1}," for each in members)]
    lines += ["*TRANSFORM, NSET=SKEW", f"{cos:.12g}, 0, {sin:.12g}, 0, 1, 0"] * ("SKEW" in sets)
    lines += ["*MATERIAL, NAME=STEEL", "*ELASTIC", "200000, 0.3", "*PLASTIC", "429, 0", "40429, 20"]
    lines += ["*SOLID SECTION, ELSET=EALL, MATERIAL=STEEL", "*BOUNDARY", *held]
    for pull in pulls:
        lines += [
            "*STEP",
            "*STATIC",
            f"{1 / increments:g}, 1, 1e-5, {1 / increments:g}",
            "*BOUNDARY",
            f"TOP, 2, 2, {pull:g}",
        ]
        lines += [PATIENT_CONTROLS] * (not solid)
        lines += ["*NODE FILE", "U", "*EL FILE", "S, E, PEEQ"]
        lines += ["*EL PRINT, ELSET=NOTCH", "S, E, PEEQ"] * ("NOTCH" in mesh.element_sets) + ["*END STEP"]
    return "\n".join([*lines, ""])
