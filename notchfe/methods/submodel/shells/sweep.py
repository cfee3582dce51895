"""The solid joint: its section swept along the line, and a block of bricks in each plate from there to the cut.

The swept core has few layers, since each is costly. The blocks follow the shells' edges, and are tied to the core.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from notchfe.methods.submodel.curved.path import WeldPath, swept
from notchfe.methods.submodel.geometry.elements import NOTCH_SET
from notchfe.methods.submodel.geometry.sections import Axes
from notchfe.methods.submodel.shells.cavity import ArmCavity, Wall
from notchfe.methods.submodel.shells.core import Followers, mesh_of, sweep_core
from notchfe.methods.submodel.shells.drawing import Arm
from notchfe.methods.submodel.shells.plates import NODE_PLACES, serendipity
from notchfe.methods.submodel.shells.section import RoundedSection
from notchfe.model.mesh import Mesh
from notchfe.model.shapes import SHAPES
from notchfe.numerics.arrays import Bools, Floats, Ints
from notchfe.numerics.vectors import norm
from notchfe.runtime.errors import InputError

_CORNERS = np.array([[x, y, z] for z in (0, 2) for x, y in ((0, 0), (2, 0), (2, 2), (0, 2))])
_BRICK = np.vstack([_CORNERS, _CORNERS[np.array(SHAPES["hex20"].edges)].sum(axis=1) // 2])
"""The nodes of a brick on a grid of half elements."""
_SIDES = np.linspace(-1, 1, 5)
"""Two bricks through the thickness give the exact elastic and the exact fully plastic moment."""
_ROW_GROWTH = 1.4
_MOST_BOW = 0.15
"""In thicknesses: how far a plate may curve away from the straight section."""


@dataclass(frozen=True, eq=False)
class SolidJoint:
    """The new elements, in the model's coordinates."""

    mesh: Mesh
    flat: Floats
    """The x and y of each node in the section, in mm."""
    core: int
    """So many of the elements, from the first, are the core. The others are the blocks."""
    at_end: Bools
    """(2, nodes): those in the first and in the last section. A ring has none."""
    at_far: Bools
    """(arms, nodes): those on the far wall of each plate."""
    ties: Followers
    """The blocks follow the core, and its notched layers follow its coarse ones."""

    @cached_property
    def centres(self) -> Floats:
        """The x and y of each element in the section."""
        return replace(self.mesh, coordinates=np.pad(self.flat, ((0, 0), (0, 1)))).centroids()[:, :2]


def sweep(
    section: RoundedSection, path: WeldPath, stations: Floats, notched: Bools, cavities: list[ArmCavity]
) -> SolidJoint:
    """The layers of the core meet at `stations`, in mm along the path. The set NOTCH lies in those `notched`."""
    count, arms = len(stations) - 1, section.joint.arms
    (core, inner_ties), ring = sweep_core(section, stations, notched), path.is_ring((stations[0], stations[-1]))
    flat, level = core.coordinates[:, :2], np.interp(core.coordinates[:, 2], stations, np.arange(count + 1)).round(6)
    bent, numbers = swept(core, path)
    points, same = bent.coordinates[numbers], np.unique(numbers, return_index=True)[1][numbers]
    for end in (0, 1) if not ring else ():
        share = np.clip(1 - np.abs(level - end * count), 0, 1)[:, None]
        points += share * _to_end_walls(flat, arms, [each.ends[end] for each in cavities], path.axes_at(stations[-end]))

    all_points, all_flat, ends, far = [points], [flat], [level / count], [np.full(len(points), -1)]
    bricks, ties, sames = [], [inner_ties], [same]
    for index, (arm, cavity) in enumerate(zip(arms, cavities, strict=True)):
        face = _end_face(arm, flat, level, count)
        shares = (stations - stations[0]) / np.ptp(stations)
        columns, rows, far_shares, end_shares = _grid(arm, cavity, path, shares)
        leaders, weights = _on_core(face, shares, columns)
        inner = np.einsum("scn,scnx->scx", weights, points[leaders])
        grid = _patch(arm, cavity, inner, columns, rows, far_shares, end_shares, path.mm)
        nodes = sum(map(len, all_points)) + np.arange(grid[..., 0].size).reshape(grid.shape[:3])
        same, single = nodes.copy(), weights.max(axis=-1) > 1 - 1e-6
        same[0][single] = sames[0][np.take_along_axis(leaders, weights.argmax(axis=-1)[..., None], -1)[single, 0]]
        if ring:
            same[:, :, -1] = same[:, :, 0]
        starts = 2 * np.argwhere(np.ones(np.array(nodes.shape) // 2))
        bricks.append(nodes[tuple(np.moveaxis(starts[:, None] + _BRICK, -1, 0))])
        ties.append(Followers(nodes[0][~single], leaders[~single], weights[~single]))
        row, side, column = (each.ravel() for each in np.meshgrid(rows, _SIDES, columns, indexing="ij"))
        across = arm.reach + row * (cavity.depth - arm.reach)
        all_flat.append(np.outer(across, arm.direction) + np.outer(arm.offset + side * arm.thickness / 2, arm.left))
        all_points.append(grid.reshape(-1, 3))
        ends.append(column)
        far.append(np.where(row == rows[-1], index, -1))
        sames.append(same.ravel())

    same = np.concatenate(sames)
    tables = [*((each.shape, same[each.connectivity]) for each in core.blocks), ("hex20", same[np.vstack(bricks)])]
    mesh, number = mesh_of(np.vstack(all_points), tables, core.element_sets[NOTCH_SET])
    used, joined = number >= 0, Followers.together(ties)
    at_end = (np.concatenate(ends)[used] == np.array([[0], [1]])) & (not ring)
    at_far = np.concatenate(far)[used] == np.arange(len(arms))[:, None]
    joined = replace(joined, leaders=same[joined.leaders]).renumbered(number)
    return SolidJoint(mesh, np.vstack(all_flat)[used], len(core.elements), at_end, at_far, joined)


def _to_end_walls(flat: Floats, arms: tuple[Arm, ...], walls: list[Wall], axes: Axes) -> Floats:
    """The shift along the weld that lays the last section on edges that do not leave the line at a right angle."""
    shifts = []
    for arm, wall in zip(arms, walls, strict=True):
        local = axes.local(wall.points)
        across = local[:, :2] @ arm.direction
        bow = np.interp(arm.reach, across, local[:, :2] @ arm.left)
        if abs(bow) > _MOST_BOW * arm.thickness:
            raise InputError(
                f"A plate curves away from the weld by {abs(bow):.2g} mm within {arm.reach:.3g} mm, so a section with "
                "straight plates does not fit it. Model this joint in solid elements."
            )
        shifts.append(np.interp(flat @ arm.direction, across, local[:, 2]))
    weights = np.array([(arm.distance(flat) + 0.02 * arm.thickness) ** -2 for arm in arms])
    return np.outer((weights * shifts).sum(axis=0) / weights.sum(axis=0), axes.rows[2] / axes.mm)


def _end_face(arm: Arm, flat: Floats, level: Floats, count: int) -> Ints:
    """(sides, half layers): the nodes where the core ends in a plate. The middle of a face has none, and gets 0."""
    face = np.zeros((len(_SIDES), 2 * count + 1), dtype=np.int64)
    for index, side in enumerate(_SIDES):
        nodes = np.flatnonzero(norm(flat - arm.at(arm.reach, side)) < 1e-6)
        face[index, np.rint(2 * level[nodes]).astype(np.int64)] = nodes
    return face


def _with_middles(values: Floats) -> Floats:
    return np.interp(np.arange(2 * len(values) - 1) / 2, np.arange(len(values)), values)


def _merged(needed: Floats, wanted: Floats) -> Floats:
    """All of `needed`, and those of `wanted` that would leave no sliver."""
    gaps = np.minimum(np.gradient(wanted), np.diff(needed)[np.clip(np.searchsorted(needed, wanted) - 1, 0, None)])
    return np.union1d(needed, wanted[np.abs(wanted[:, None] - needed).min(axis=1) > 0.25 * gaps])


def _grid(arm: Arm, cavity: ArmCavity, path: WeldPath, shares: Floats) -> tuple[Floats, Floats, Floats, list[Floats]]:
    """The columns and the rows of a block from 0 to 1, and the same measure at the points of its walls."""
    places = path.local(cavity.far.points[::2])[:, 2]
    places = np.unwrap(places, period=np.ptp(path.span)) if path.closed else places
    far = (places - places[0]) / (places[-1] - places[0])
    nearest = shares[np.abs(far[:, None] - shares).argmin(axis=1)]
    far = np.where(np.abs(far - nearest) < 1e-3 * np.diff(far).min() + 0.02 * np.gradient(far), nearest, far)
    ends = []
    for wall in cavity.ends:
        across = path.local(wall.points)[:, :2] @ arm.direction
        ends.append((across - arm.reach) / (across[-1] - arm.reach))
    length = (cavity.depth - arm.reach) / (0.6 * arm.thickness)
    count = max(round(np.log1p(length * (_ROW_GROWTH - 1)) / np.log(_ROW_GROWTH)), 1)
    rows = _ROW_GROWTH ** np.arange(count + 1) - 1
    rows /= rows[-1]
    for wall, each in zip(cavity.ends, ends, strict=True):
        if (wall.kept >= 0).any():
            rows = _merged(np.union1d([0, 1], each[::2][(each[::2] > 0.05) & (each[::2] < 0.95)]), rows)
    return _with_middles(_merged(far, shares)), _with_middles(rows), _with_middles(far), ends


def _on_core(face: Ints, shares: Floats, columns: Floats) -> tuple[Ints, Floats]:
    """(sides, columns, 8): the nodes of the core's face under each point, and their weights."""
    counted = np.interp(columns, shares, np.arange(len(shares)))
    side, counted = (each.ravel() for each in np.meshgrid(_SIDES + 1, counted, indexing="ij"))
    cells = np.column_stack([np.minimum(side, 1.5), np.minimum(counted, len(shares) - 1.5)]).astype(np.int64)
    weights = serendipity(2 * (np.column_stack([side, counted]) - cells) - 1)
    at = 2 * cells[:, None] + 1 + NODE_PLACES.astype(np.int64)
    shape = len(_SIDES), len(columns), 8
    return face[at[..., 0], at[..., 1]].reshape(shape), np.where(np.abs(weights) < 1e-9, 0, weights).reshape(shape)


def _patch(
    arm: Arm,
    cavity: ArmCavity,
    inner: Floats,
    columns: Floats,
    rows: Floats,
    far: Floats,
    ends: list[Floats],
    mm: float,
) -> Floats:
    """(rows, sides, columns, 3): a Coons patch between the core and the three walls.

    A wall is followed along its chords, since CalculiX ties no node that lies outside them.
    """
    heights = (arm.offset + _SIDES * arm.thickness / 2)[:, None, None] / mm

    def along(wall: Wall, known: Floats, wanted: Floats) -> Floats:
        points, normals = (
            np.column_stack([np.interp(wanted, known, each) for each in values.T])
            for values in (wall.points, wall.normals)
        )
        return np.asarray(points + heights * normals)

    outer, out = along(cavity.far, far, columns), rows[:, None, None, None]
    grid = (1 - out) * inner + out * outer
    for end, (wall, known) in enumerate(zip(cavity.ends, ends, strict=True)):
        edge = along(wall, known, rows).transpose(1, 0, 2)[:, :, None]
        bulge = edge - (1 - out) * edge[0] - out * edge[-1]
        grid = grid + (columns if end else 1 - columns)[:, None] * bulge
    return np.asarray(grid)
