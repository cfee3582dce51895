"""The cards that join the solid to the shells, so that it carries moments and follows large rotations.

CalculiX turns each shell into a brick, and a *TIE to the edge of a shell acts on the face of that brick. So it has
displacements alone in it, and holds at any rotation. ABAQUS has *SHELL TO SOLID COUPLING.
"""

from dataclasses import dataclass

import numpy as np

from notchfe.methods.submodel.editing.mesh_cards import Numbering
from notchfe.methods.submodel.editing.text import number
from notchfe.methods.submodel.editing.uses import covered
from notchfe.methods.submodel.embedding.skin import Skin
from notchfe.methods.submodel.shells.region import ShellRegion, ShellSite
from notchfe.methods.submodel.shells.section import RoundedSection
from notchfe.methods.submodel.shells.sweep import SolidJoint
from notchfe.numerics.arrays import Bools, Floats, Ints
from notchfe.numerics.vectors import norm


@dataclass(frozen=True, eq=False)
class Junction:
    """Nodes of the solid, and the edges of the shells that they lie against."""

    nodes: Ints
    rows: Ints
    """Of `ShellEdges`."""
    thickness: float
    """In mm."""
    far: bool


def junctions(site: ShellSite, region: ShellRegion, section: RoundedSection, solid: SolidJoint) -> list[Junction]:
    """One for each wall that has shells beyond it. No node is in two."""
    arms, flat = site.joint.arms, solid.flat
    free = np.ones(len(flat), dtype=bool)
    free[solid.ties.nodes] = False
    owners, found = section.owners(flat), []
    for wall_index in (2, 0, 1) if solid.at_end.any() else (2,):
        for index, (arm, cavity) in enumerate(zip(arms, region.cavities, strict=True)):
            wall, far = (*cavity.ends, cavity.far)[wall_index], wall_index == 2
            on = solid.at_far[index] if far else solid.at_end[wall_index] & (owners == index)
            on = on & free & (arm.distance(flat) < 1e-6)
            if (wall.kept < 0).any():
                on &= _beside(solid.mesh.coordinates, wall.points, wall.kept >= 0)
            assert on.any() or (wall.kept < 0).all()
            if on.any():
                found.append(Junction(np.flatnonzero(on), wall.kept[wall.kept >= 0], arm.thickness, far))
                free &= ~on
    return found


def _beside(points: Floats, wall: Floats, chosen: Bools) -> Bools:
    """Which points lie beside the `chosen` edges of a wall."""
    start, step = wall[:-2:2], np.diff(wall[::2], axis=0)
    share = np.clip(((points[:, None] - start) * step).sum(axis=-1) / (step * step).sum(axis=-1), 0, 1)
    away = norm(start + share[..., None] * step - points[:, None])
    return np.asarray(away[:, chosen].min(axis=1, initial=np.inf) <= away.min(axis=1) * (1 + 1e-6) + 1e-9)


def _edge_lines(site: ShellSite, numbering: Numbering, rows: Ints, solver: str) -> list[str]:
    shells, sides = site.edges.shell[rows], site.edges.side[rows]
    sides = sides - ((sides == 3) & _triangles(site, shells))
    words = numbering.words(site.deck.mesh.elements.numbers[site.plates.elements[shells]], "")
    letter, first = ("S", 3) if solver == "calculix" else ("E", 1)
    return [f"{word}, {letter}{first + side}" for word, side in zip(words, sides.tolist(), strict=True)]


def _triangles(site: ShellSite, shells: Ints) -> Bools:
    found = np.zeros(len(shells), dtype=bool)
    for block, here, _ in site.deck.mesh.by_block(site.plates.elements[shells]):
        found[here] = block.shape.startswith("tri")
    return found


def face_lines(numbering: Numbering, faces: Skin) -> list[str]:
    """The data lines of a *SURFACE."""
    words = numbering.words(numbering.elements[faces.elements], "")
    return [f"{word}, S{side + 1}" for word, side in zip(words, faces.sides.tolist(), strict=True)]


def ties(site: ShellSite, numbering: Numbering, joins: list[Junction], prefix: str) -> list[str]:
    """For CalculiX."""
    lines = []
    for index, join in enumerate(joins, 1):
        solid, shell = f"{prefix}SOLID_{index}", f"{prefix}SHELL_{index}"
        lines += [f"*SURFACE, NAME={solid}, TYPE=NODE", *numbering.words(numbering.nodes[join.nodes], "")]
        lines += [f"*SURFACE, NAME={shell}, TYPE=ELEMENT", *_edge_lines(site, numbering, join.rows, "calculix")]
        tolerance = number(0.3 * join.thickness / site.path.mm)
        lines += [f"*TIE, NAME={prefix}JOIN_{index}, POSITION TOLERANCE={tolerance}", f"{solid}, {shell}"]
    return lines


def coupling(site: ShellSite, numbering: Numbering, joins: list[Junction], skin: Skin, prefix: str) -> list[str]:
    """For ABAQUS. It is one constraint, so that no node of the shells is coupled twice."""
    if not joins:
        return []
    faces = skin.take(covered(np.concatenate([join.nodes for join in joins]), len(skin.points), skin.nodes[:, :4]))
    rows = np.concatenate([join.rows for join in joins])
    return [
        *(f"*SURFACE, NAME={prefix}SOLID, TYPE=ELEMENT", *face_lines(numbering, faces)),
        *(f"*SURFACE, NAME={prefix}SHELL, TYPE=ELEMENT", *_edge_lines(site, numbering, rows, "abaqus")),
        *(f"*SHELL TO SOLID COUPLING, CONSTRAINT NAME={prefix}JOIN", f"{prefix}SHELL, {prefix}SOLID"),
    ]
