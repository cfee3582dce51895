"""The mesh of a joint's section, with its roots and toes rounded and its zones of metal. Lengths are in mm."""

from dataclasses import dataclass, replace

import numpy as np

from notchfe.methods.submodel.geometry.corners import Corner, find_corners, nearest_corner
from notchfe.methods.submodel.geometry.meshing import SectionMesh, mesh_section
from notchfe.methods.submodel.geometry.outline import Outline, opened, simplified
from notchfe.methods.submodel.geometry.rings import Rings, rough_keyhole, round_corner
from notchfe.methods.submodel.recipe import QUADRATIC_RINGS
from notchfe.methods.submodel.shells.drawing import JointSection
from notchfe.numerics.arrays import Floats, Ints
from notchfe.numerics.vectors import norm, unit
from notchfe.runtime.errors import InputError

ZONES = ("BASE", "HAZ", "WELD")
GRADING = 0.75
"""How much the element size grows with each mm from a notch. Each element of the section is a row of bricks."""
FINE_ANGLE = 100.0
"""Degrees each way from the tip of a keyhole. Behind that, next to the slit, the metal is hardly strained."""
_LONGEST = 0.3
"""In radii: the length of the elements there."""
_ROUGH_SIDES = 8
"""Of a keyhole in the coarse section. A sharp slit opens a fifth less, and so it relieves the notch beside it."""
_ROUGH_TIP = 0.4
"""The most that an element at a root or toe of the coarse section may measure, over the largest element."""
_GAP = 1e-3


@dataclass(frozen=True, eq=False)
class RoundedSection:
    """A meshed `JointSection`."""

    joint: JointSection
    mesh: SectionMesh
    coarse: SectionMesh
    """For the layers that are not assessed. Its keyholes are rough, and its toes are sharp."""
    corners: list[Corner]
    """The sharp corner behind each of `mesh.notches`."""
    kinds: list[str]
    """ "root" or "toe" for each."""

    def zones(self, points: Floats) -> Ints:
        """The place in `ZONES` of each point."""
        beads = [Outline((each,)) for each in self.joint.beads]
        away = np.min([np.where(each.contains(points), 0, each.distance(points)) for each in beads], axis=0)
        added = ~Outline(self.joint.outline.loops[:1]).contains(points)  # By the fillet that rounds a toe.
        return np.where((away == 0) | added, 2, away < self.joint.weld.haz)

    def owners(self, points: Floats) -> Ints:
        """The arm whose plate each point belongs to."""
        arms = self.joint.arms
        return np.asarray(np.argmin([arm.distance(points) + 1e-6 * arm.attached for arm in arms], axis=0))


def round_section(joint: JointSection, radius: float, divisions: int) -> RoundedSection:
    """Give each root a keyhole and each toe a fillet, and mesh the section."""
    outline = opened(joint.outline, _GAP)
    rough, corners, notches = outline, find_corners(outline), []
    if not corners:
        raise InputError(
            "This weld is flush and has full penetration, so it has no root or toe to round. Give its --root-face, or "
            "the height of its cap as --leg."
        )
    at_root = [any(norm(corner.tip - root) < 0.01 for root in joint.roots) for corner in corners]
    kinds = ["root" if rooted else corner.kind for corner, rooted in zip(corners, at_root, strict=True)]
    for wanted, kind in zip(corners, kinds, strict=True):
        corner, shape = nearest_corner(find_corners(outline), wanted.tip), "keyhole" if kind == "root" else "fillet"
        count = QUADRATIC_RINGS if kind == "root" else None
        outline, rings = round_corner(outline, corner, shape, radius, divisions, count)
        if kind == "root":
            outline, rings = _coarser_behind(outline, rings, corner, max(round(_LONGEST * divisions), 1))
            rough = rough_keyhole(rough, nearest_corner(find_corners(rough), wanted.tip), radius, _ROUGH_SIDES)
        notches.append(rings)
    ends = [np.array([arm.at(arm.reach, side), arm.at(arm.reach, 0)]) for arm in joint.arms for side in (-1, 1)]
    largest = min(arm.thickness for arm in joint.arms) / 3
    outline = replace(outline, interfaces=_interfaces(joint))
    mesh = mesh_section(outline, notches, largest, GRADING, single=ends)
    sizes = {"toe": _ROUGH_TIP * largest, "root": min(_ROUGH_TIP * largest, 2 * np.pi * radius / _ROUGH_SIDES)}
    tips = [(corner.tip[0], corner.tip[1], sizes[kind]) for corner, kind in zip(corners, kinds, strict=True)]
    coarse = mesh_section(replace(rough, interfaces=outline.interfaces), [], largest, GRADING, tips, ends)
    return RoundedSection(joint, mesh, coarse, corners, kinds)


def _coarser_behind(outline: Outline, rings: Rings, corner: Corner, every: int) -> tuple[Outline, Rings]:
    behind = unit(rings.grid[0] - rings.centre) @ corner.direction < np.cos(np.radians(FINE_ANGLE))
    columns = np.arange(len(behind))
    dropped = rings.grid[:, behind & (columns % every > 0) & (columns < len(behind) - 1)].reshape(-1, 2)
    gone = set(map(tuple, dropped.tolist()))

    def kept(line: Floats) -> Floats:
        return line[[tuple(point) not in gone for point in line.tolist()]]

    grid = np.array([kept(row) for row in rings.grid])
    return replace(outline, loops=tuple(map(kept, outline.loops))), replace(rings, grid=grid, arc=kept(rings.arc))


def zone_outline(bead: Floats, width: float) -> Floats:
    """The closed line at `width` from a polygon of weld metal."""
    from scipy.spatial import ConvexHull

    angles = np.linspace(0, 2 * np.pi, 17)[:-1]
    points = (bead[:, None] + width * np.column_stack([np.cos(angles), np.sin(angles)])).reshape(-1, 2)
    hull = ConvexHull(points).vertices if width else np.arange(len(bead)) * len(angles)
    return simplified(points[np.append(hull, hull[0])], 0.1 * width)


def _interfaces(joint: JointSection) -> tuple[Floats, ...]:
    """The lines between metals of different strength. They stop short of the next weld, so that no two cross."""
    weld, lines = joint.weld, []
    outer = weld.haz_strength if weld.haz else 1
    widths = [0.0] * (weld.weld_strength != outer) + [weld.haz] * (outer != 1)
    for index, bead in enumerate(joint.beads):
        for width in widths:
            line = zone_outline(bead, width)
            steps = np.linspace(0, len(line) - 1, 20 * len(line) - 19)[1:-1]
            points = np.column_stack([np.interp(steps, np.arange(len(line)), each) for each in line.T])
            clear = np.ones(len(points), dtype=bool)
            for other in (Outline((each,)) for at, each in enumerate(joint.beads) if at != index):
                clear &= ~other.contains(points) & (other.distance(points) > 1.3 * weld.haz + 0.3)
            runs = np.split(np.arange(len(points)), np.flatnonzero(np.diff(clear)) + 1)
            lines += [simplified(points[run], 1e-6) for run in runs if clear[run[0]] and len(run) > 1]
    return tuple(lines)
